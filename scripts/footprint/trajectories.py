"""Outbreaks over time, against the reduction."""

from epilayers.pipeline.job import job
from epilayers.model import Model
from epilayers.papers.footprint.reduced_course import reduction_trajectories
from epilayers.pipeline.tables import write_parts
from epilayers.support.seeds import derive_seed

with job() as snakemake:
    model, params = Model.load(snakemake.input.model), snakemake.params
    seed = derive_seed(params.seed, "footprint", "trajectories")
    parts = reduction_trajectories(model, params.population, params.outbreaks, seed)
    write_parts({"reduction_trajectories": parts}, snakemake.output)
