from epilayers.files import write_text
from epilayers.pipeline.job import job

with job() as snakemake:
    write_text("", snakemake.output.summary)
