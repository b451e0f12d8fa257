"""Draw one figure from its tables."""

from importlib import import_module

from epilayers.pipeline.job import job
from epilayers.plots.dates import with_dates
from epilayers.plots.style import draw
from epilayers.support.files import read_table

with job() as snakemake:
    plot = getattr(import_module(snakemake.params.module), snakemake.params.function)
    tables = map(read_table, snakemake.input.tables)
    draw(lambda: with_dates(plot(*tables), snakemake.params.origin), to=snakemake.output)
