"""Compile the kernels of one part of the engine."""

from importlib import import_module

from epilayers.pipeline.job import job
from epilayers.support.files import write_text

with job() as snakemake:
    import_module(f"epilayers.{snakemake.wildcards.part}.warm_up").warm_up()
    write_text(f"{snakemake.params.code}\n", snakemake.output.summary)
