"""Put a study's comparison together from its batches."""

from epilayers.pipeline.job import job
from epilayers.comparison.question import Question
from epilayers.comparison.result import summarize
from epilayers.comparison.stored import as_tables
from epilayers.studies.batches import read_batches
from epilayers.studies.subject import stated_model
from epilayers.support.files import write_table

with job() as snakemake:
    model = stated_model(snakemake.params.study, snakemake.input.fitted)
    question = Question(model=model, **snakemake.params.question)
    result = summarize(question, read_batches(question, snakemake.input.batches))
    for name, table in as_tables(result).items():
        write_table(table, snakemake.output[name])
