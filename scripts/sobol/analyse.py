"""Estimate the indices, and write their tables."""

from epilayers.pipeline.job import job
from epilayers.files import write_table
from epilayers.papers.slides.sobol_tables import index_tables
from epilayers.sensitivity.design import Design
from epilayers.sensitivity.outputs import load_outputs
from epilayers.sensitivity.result import Study
from epilayers.sensitivity.settings import Bootstrap

with job() as snakemake:
    params = snakemake.params
    study = Study(
        Design.load(snakemake.input.design),
        load_outputs(snakemake.input.chunks),
        params.outputs,
        params.tolerance,
        Bootstrap(**params.bootstrap),
        params.seed,
    )
    tables = index_tables(study)
    for name, path in snakemake.output.items():
        write_table(tables[name], path)
