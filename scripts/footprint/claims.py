"""Judge the paper's claims."""

from epilayers.pipeline.job import job
from epilayers.papers.claims import claims_table
from epilayers.papers.footprint.claims import footprint_claims
from epilayers.pipeline.tables import read_by_stem
from epilayers.support.files import write_table

with job() as snakemake:
    claims = footprint_claims(read_by_stem(snakemake.input.tables))
    write_table(claims_table(claims), snakemake.output.claims)
