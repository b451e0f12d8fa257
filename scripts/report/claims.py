"""Join each stage's claims into one table."""

from epilayers.pipeline.job import job
from epilayers.pipeline.report.claims import join_claims
from epilayers.support.files import write_table

with job() as snakemake:
    write_table(join_claims(snakemake.input.parts), snakemake.output.table)
