"""Draw one figure from its tables."""

from importlib import import_module

from epilayers.pipeline.job import job
from epilayers.plots.style import draw
from epilayers.support.files import read_table

with job() as snakemake:
    plot = getattr(import_module(snakemake.params.module), snakemake.params.function)
    draw(plot, *map(read_table, snakemake.input.tables), to=snakemake.output)
