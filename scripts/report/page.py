"""Write the report."""

from epilayers.pipeline.job import job
from epilayers.papers.catalog import Figure
from epilayers.pipeline.report.page import render
from epilayers.support.files import write_text

with job() as snakemake:
    page = render(
        claims=snakemake.input.claims,
        figures=[Figure(**fields) for fields in snakemake.params.figures],
        captions=snakemake.input.captions,
        tables=snakemake.input.tables,
        config=snakemake.params.config,
    )
    write_text(page, snakemake.output.page)
