"""Join each stage's claims into one table."""

from epilayers.pipeline.job import job
from epilayers.files import write_table
from epilayers.report.claims import join_claims

with job() as snakemake:
    write_table(join_claims(snakemake.input.parts), snakemake.output.table)
