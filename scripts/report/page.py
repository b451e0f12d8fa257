"""Write the report."""

from epilayers.pipeline.job import job
from epilayers.papers.catalog import Figure
from epilayers.pipeline.report.answers import StudyLabel
from epilayers.pipeline.report.page import render
from epilayers.support.files import write_text

with job() as snakemake:
    page = render(
        files=snakemake.input,
        figures=[Figure(**fields) for fields in snakemake.params.figures],
        tables=snakemake.input.tables,
        studies=[StudyLabel(**fields) for fields in snakemake.params.studies],
        config=snakemake.params.config,
    )
    write_text(page, snakemake.output.page)
