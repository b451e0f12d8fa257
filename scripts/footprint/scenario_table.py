"""The exact values of every scenario, beside the printed ones."""

from epilayers.pipeline.job import job
from epilayers.papers.footprint.scenario_tables import load_scenarios, scenario_table
from epilayers.support.files import write_table

with job() as snakemake:
    write_table(scenario_table(load_scenarios(snakemake.input.models)), snakemake.output.table)
