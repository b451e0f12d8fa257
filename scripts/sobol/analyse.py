"""Estimate the indices, and write their tables."""

from epilayers.pipeline.job import job
from epilayers.papers.claims import claims_table
from epilayers.papers.slides.sobol_claims import sobol_claims
from epilayers.papers.slides.sobol_tables import index_tables
from epilayers.sensitivity.design import Design
from epilayers.sensitivity.outputs import load_outputs
from epilayers.sensitivity.result import EvaluatedDesign
from epilayers.sensitivity.settings import Bootstrap
from epilayers.support.files import write_table

with job() as snakemake:
    params = snakemake.params
    evaluated = EvaluatedDesign(
        Design.load(snakemake.input.design),
        load_outputs(snakemake.input.chunks),
        params.outputs,
        params.tolerance,
        Bootstrap(**params.bootstrap),
        params.seed,
    )
    tables = index_tables(evaluated)
    tables["claims"] = claims_table(sobol_claims(tables["sobol_outcomes"]))
    for name, path in snakemake.output.items():
        write_table(tables[name], path)
