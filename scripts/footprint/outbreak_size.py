"""The mean outbreak in one workplace, by its size."""

from epilayers.pipeline.job import job
from epilayers.papers.footprint.scenario_tables import load_scenarios, outbreak_size_table
from epilayers.support.files import write_table

with job() as snakemake:
    write_table(outbreak_size_table(load_scenarios(snakemake.input.models)), snakemake.output.table)
