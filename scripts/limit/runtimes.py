"""Time the limit beside a simulation, and beside the edge-based model."""

from epilayers.pipeline.job import job
from epilayers.papers.limit.config import Rates, Setting, TimingConfig
from epilayers.papers.limit.runtimes import edge_based_runtime, runtime_ratios
from epilayers.support.files import read_table, write_table

with job() as snakemake:
    params, scenarios = snakemake.params, read_table(snakemake.input.scenarios)
    setting, config = Setting(**params.setting), TimingConfig(**params.timing)
    ratios = runtime_ratios(setting, config, scenarios, params.epsilon, params.seed)
    edge_based = edge_based_runtime(setting, config, Rates(**params.rates), params.epsilon)
    write_table(ratios, snakemake.output.ratios)
    write_table(edge_based, snakemake.output.edge_based)
