"""Compare telework strategies of every exponent."""

from epilayers.pipeline.job import job
from epilayers.papers.claims import claims_table
from epilayers.papers.footprint.scenario_tables import load_scenarios
from epilayers.papers.questions.strategy_exponent import exponent_finding, exponent_tables
from epilayers.pipeline.tables import write_parts
from epilayers.support.files import write_table

with job() as snakemake:
    parts = exponent_tables(load_scenarios(snakemake.input.models))
    write_parts({"strategy_exponent": parts}, snakemake.output.tables)
    write_table(claims_table([exponent_finding(parts)]), snakemake.output.claims)
