"""The reproduction numbers and the critical immunity of every scenario."""

from epilayers.pipeline.job import job
from epilayers.papers.beyond.reproduction_numbers import number_claims, number_table
from epilayers.papers.claims import claims_table
from epilayers.papers.footprint.scenario_tables import load_scenarios
from epilayers.support.files import write_table

with job() as snakemake:
    table = number_table(load_scenarios(snakemake.input.models))
    write_table(table, snakemake.output.table)
    write_table(claims_table(number_claims(table)), snakemake.output.claims)
