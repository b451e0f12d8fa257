"""Draw one figure from its tables."""

from importlib import import_module

from epilayers.pipeline.job import job
from epilayers.files import read_table
from epilayers.plots.style import draw

with job() as snakemake:
    plot = getattr(import_module(snakemake.params.module), snakemake.params.function)
    draw(plot, *map(read_table, snakemake.input.tables), to=snakemake.output)
