"""Gaps between runs and the limit, for growing populations."""

from epilayers.pipeline.job import job
from epilayers.papers.limit.config import ConvergenceConfig, Setting
from epilayers.papers.limit.convergence import convergence_tables
from epilayers.support.files import write_table

with job() as snakemake:
    params = snakemake.params
    setting, config = Setting(**params.setting), ConvergenceConfig(**params.convergence)
    gaps, fits = convergence_tables(setting, config, params.seed, snakemake.threads)
    write_table(gaps, snakemake.output.gaps)
    write_table(fits, snakemake.output.fits)
