"""Join the scenarios' tables of temporary telework, and judge the paper's advice on them."""

import pandas as pd

from epilayers.pipeline.job import job
from epilayers.papers.beyond.telework_claims import telework_claims
from epilayers.papers.claims import claims_table
from epilayers.support.files import read_table, write_table

with job() as snakemake:
    tables = {name: pd.concat(map(read_table, paths)) for name, paths in snakemake.input.items()}
    tables["claims"] = claims_table(telework_claims(**tables))
    for name, table in tables.items():
        write_table(table, snakemake.output[name])
