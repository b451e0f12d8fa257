"""Join the diseases' tables, and judge the claims."""

import pandas as pd

from epilayers.pipeline.job import job
from epilayers.papers.claims import claims_table
from epilayers.papers.slides.network_claims import network_claims
from epilayers.support.files import read_table, write_table

with job() as snakemake:
    tables = {name: pd.concat(map(read_table, paths)) for name, paths in snakemake.input.items()}
    tables["claims"] = claims_table(network_claims(tables["errors"]))
    for name, table in tables.items():
        write_table(table, snakemake.output[name])
