"""Final sizes around the threshold."""

import pandas as pd

from epilayers.pipeline.job import job
from epilayers.papers.footprint.scatter_tables import threshold_tables
from epilayers.pipeline.tables import write_parts
from epilayers.support.files import read_table

with job() as snakemake:
    write_parts(
        threshold_tables(pd.concat(map(read_table, snakemake.input.runs))), snakemake.output
    )
