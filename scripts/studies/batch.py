"""Evaluate some choices of a study's comparison."""

from epilayers.pipeline.job import job
from epilayers.studies.batches import evaluate
from epilayers.studies.subject import stated_draws, stated_model

with job() as snakemake:
    study, shared, files = snakemake.params.study, snakemake.params.shared, snakemake.input
    model = stated_model(study, files.fitted)
    draws = stated_draws(study, model, files.draws, shared["most_draws"])
    evaluate(model, draws, shared["keys"], snakemake.params.entries, snakemake.output.batch)
