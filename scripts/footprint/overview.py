"""The tables that draw on every scenario."""

import pandas as pd

from epilayers.pipeline.job import job
from epilayers.papers.footprint.error_tables import accuracy_table, error_tables
from epilayers.papers.footprint.scatter_tables import overview_tables
from epilayers.pipeline.tables import write_parts
from epilayers.support.files import read_table, write_table
from epilayers.support.yaml_files import read_yaml

with job() as snakemake:
    runs = pd.concat(map(read_table, snakemake.input.runs), ignore_index=True)
    limits = pd.concat(map(read_table, snakemake.input.limits), ignore_index=True)
    scenarios = read_table(snakemake.input.scenarios)
    literature = read_yaml(snakemake.input.published)["literature"]
    write_table(accuracy_table(runs, limits), snakemake.output.accuracy)
    write_parts(overview_tables(runs, scenarios, literature), snakemake.output)
    write_parts(error_tables(runs, snakemake.params.shapes), snakemake.output)
