"""Outbreaks against the telework rate."""

from epilayers.pipeline.job import job
from epilayers.model import Model
from epilayers.papers.footprint.telework_tables import telework_outcomes
from epilayers.pipeline.tables import write_parts

with job() as snakemake:
    model, params = Model.load(snakemake.input.model), snakemake.params
    parts = telework_outcomes(model, params.steps, **params.scale, seed=params.seed)
    write_parts({"telework_outcomes": parts}, snakemake.output)
