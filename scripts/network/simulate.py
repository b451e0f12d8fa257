"""Simulate one disease on every network of the grid, and solve its plain limit."""

from epilayers.pipeline.job import job
from epilayers.model import Model
from epilayers.papers.slides.network_runs import Experiment
from epilayers.support.files import write_table

with job() as snakemake:
    params, model = snakemake.params, Model.load(snakemake.input.model)
    experiment = Experiment(
        params.label, model, **params.grid, seed=params.seed, cores=snakemake.threads
    )
    write_table(experiment.errors(params.runs), snakemake.output.errors)
    runs, limit = experiment.courses(params.drawn_runs, params.points)
    write_table(runs, snakemake.output.runs)
    write_table(limit, snakemake.output.limit)
