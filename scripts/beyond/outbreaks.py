"""Set the exact chance and size of an outbreak against the runs."""

import pandas as pd

from epilayers.pipeline.job import job
from epilayers.papers.beyond.outbreak_risk import risk_claims, risk_parts, with_risk
from epilayers.papers.claims import claims_table
from epilayers.pipeline.tables import write_parts
from epilayers.support.files import read_table, write_table

with job() as snakemake:
    files, size = snakemake.input, snakemake.params.population
    pairs = zip(map(read_table, files.runs), map(read_table, files.exact), strict=True)
    runs = pd.concat((with_risk(*pair, size) for pair in pairs), ignore_index=True)
    write_parts({"outbreak_risk": risk_parts(runs)}, snakemake.output)
    write_table(claims_table(risk_claims(runs, size)), snakemake.output.claims)
