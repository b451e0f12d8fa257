"""Join each stage's claims and findings."""

from epilayers.pipeline.job import job
from epilayers.pipeline.report.claims import join_claims
from epilayers.support.files import write_table

with job() as snakemake:
    claims, findings = join_claims(snakemake.input.parts)
    write_table(claims, snakemake.output.table)
    write_table(findings, snakemake.output.findings)
