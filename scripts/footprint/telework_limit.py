"""Outbreaks against the telework rate, without noise."""

from epilayers.pipeline.job import job
from epilayers.model import Model
from epilayers.papers.footprint.telework_limit import telework_limit
from epilayers.support.files import write_table

with job() as snakemake:
    write_table(telework_limit(Model.load(snakemake.input.model)), snakemake.output.table)
