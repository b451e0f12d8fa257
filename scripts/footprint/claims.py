"""Judge the paper's claims."""

import pandas as pd

from epilayers.pipeline.job import job
from epilayers.papers.claims import claims_table
from epilayers.papers.footprint.claims import footprint_claims
from epilayers.pipeline.tables import read_by_stem
from epilayers.support.files import read_table, write_table
from epilayers.support.yaml_files import read_yaml

with job() as snakemake:
    tables = read_by_stem(snakemake.input.tables)
    tables["limits"] = pd.concat(map(read_table, snakemake.input.limits))
    claims = footprint_claims(tables, read_yaml(snakemake.input.published), snakemake.params.config)
    write_table(claims_table(claims), snakemake.output.claims)
