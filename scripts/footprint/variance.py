"""Outcomes against the workplace variance, for the fast or the slow scenarios."""

import pandas as pd

from epilayers.pipeline.job import job
from epilayers.papers.footprint.scatter_tables import variance_tables
from epilayers.pipeline.tables import write_parts
from epilayers.support.files import read_table

with job() as snakemake:
    runs = pd.concat(map(read_table, snakemake.input.runs))
    limits = pd.concat(map(read_table, snakemake.input.limits))
    write_parts(variance_tables(runs, limits, snakemake.wildcards.speed), snakemake.output)
