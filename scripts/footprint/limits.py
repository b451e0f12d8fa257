"""Outbreaks of one scenario without noise, for linear and sublinear rates, on each law."""

from epilayers.pipeline.job import job
from epilayers.model import Model
from epilayers.papers.footprint.law_sets import load_sets
from epilayers.papers.footprint.limits import limit_table
from epilayers.papers.footprint.settings import settings
from epilayers.support.files import write_table

with job() as snakemake:
    name = snakemake.wildcards.scenario
    model, laws = Model.load(snakemake.input.model), load_sets(snakemake.input.laws)
    table = limit_table(settings(name, model, snakemake.params.families, laws))
    table.insert(0, "scenario", name)
    write_table(table, snakemake.output.limits)
