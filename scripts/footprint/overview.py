"""The tables that draw on every scenario."""

import pandas as pd

from epilayers.pipeline.job import job
from epilayers.papers.footprint.error_tables import error_tables
from epilayers.papers.footprint.scatter_tables import overview_tables
from epilayers.pipeline.tables import write_parts
from epilayers.support.files import read_table

with job() as snakemake:
    runs = pd.concat(map(read_table, snakemake.input.runs), ignore_index=True)
    write_parts(overview_tables(runs, read_table(snakemake.input.scenarios)), snakemake.output)
    write_parts(error_tables(runs, snakemake.params.shapes), snakemake.output)
