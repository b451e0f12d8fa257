"""Simulate one scenario, for one family of natural histories, on each workplace law."""

from epilayers.pipeline.job import job
from epilayers.model import Model
from epilayers.papers.footprint.law_sets import load_sets
from epilayers.papers.footprint.runs import run_settings, save_columns
from epilayers.papers.footprint.settings import settings
from epilayers.support.seeds import derive_seed

with job() as snakemake:
    name, params = snakemake.wildcards.scenario, snakemake.params
    model, laws = Model.load(snakemake.input.model), load_sets(snakemake.input.laws)
    models = settings(name, model, params.families, laws)
    seed = derive_seed(params.seed, "footprint", "runs", name)
    runs = run_settings(models, **params.scale, seed=seed, cores=snakemake.threads)
    save_columns(runs, snakemake.output.runs)
