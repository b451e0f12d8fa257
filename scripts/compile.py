"""Compile the kernels of one part of the engine."""

from importlib import import_module

from epilayers.files import write_text
from epilayers.pipeline.job import job

with job() as snakemake:
    for module in snakemake.params.modules:
        import_module(module).warm_up()
    write_text("".join(f"{name}\n" for name in snakemake.params.modules), snakemake.output.summary)
