"""Simulate the fluctuations around the limit, for growing populations."""

from epilayers.pipeline.job import job
from epilayers.papers.claims import claims_table
from epilayers.papers.limit.config import FluctuationsConfig, Setting
from epilayers.papers.questions.fluctuations import fluctuation_finding, fluctuation_tables
from epilayers.pipeline.tables import write_parts
from epilayers.support.files import write_table

with job() as snakemake:
    params = snakemake.params
    setting, config = Setting(**params.setting), FluctuationsConfig(**params.fluctuations)
    parts = fluctuation_tables(setting, config, params.seed, snakemake.threads)
    write_parts({"gaussian_fluctuations": parts}, snakemake.output.tables)
    write_table(claims_table([fluctuation_finding(parts["summary"])]), snakemake.output.claims)
