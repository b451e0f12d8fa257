"""The exact chance and size of an outbreak, in each model of one scenario."""

from epilayers.pipeline.job import job
from epilayers.model import Model
from epilayers.papers.beyond.risk_values import risk_table
from epilayers.papers.footprint.law_sets import load_sets
from epilayers.papers.footprint.settings import settings
from epilayers.support.files import write_table

with job() as snakemake:
    model, laws = Model.load(snakemake.input.model), load_sets(snakemake.input.laws)
    models = settings(snakemake.wildcards.scenario, model, snakemake.params.families, laws)
    write_table(risk_table(models), snakemake.output.exact)
