"""Outbreaks from one case, beside the limit from three starts."""

from epilayers.pipeline.job import job
from epilayers.papers.limit.comparisons import single_case
from epilayers.papers.limit.config import Setting, SingleCaseConfig
from epilayers.support.files import write_table

with job() as snakemake:
    params = snakemake.params
    config = SingleCaseConfig(**params.single_case)
    runs, curves = single_case(Setting(**params.setting), config, params.seed)
    write_table(runs, snakemake.output.runs)
    write_table(curves, snakemake.output.curves)
