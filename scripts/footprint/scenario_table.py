"""The exact values of every scenario, beside the printed ones; and the misprinted formulas."""

from epilayers.pipeline.job import job
from epilayers.papers.footprint.misprints import misprint_table
from epilayers.papers.footprint.scenario_tables import load_scenarios, scenario_table
from epilayers.support.files import write_table
from epilayers.support.yaml_files import read_yaml

with job() as snakemake:
    models = load_scenarios(snakemake.input.models)
    table = scenario_table(models, read_yaml(snakemake.input.published))
    write_table(table, snakemake.output.table)
    write_table(misprint_table(table), snakemake.output.misprints)
