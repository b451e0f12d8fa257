"""Estimate the indices at each spread of the size laws."""

from pathlib import Path

from epilayers.pipeline.job import job
from epilayers.papers.claims import claims_table
from epilayers.papers.questions.wide_sobol import wide_effects, wide_finding
from epilayers.sensitivity.outputs import load_outputs
from epilayers.sensitivity.settings import Bootstrap
from epilayers.support.files import write_table

with job() as snakemake:
    params = snakemake.params
    evaluated = {float(Path(path).stem): load_outputs([path]) for path in snakemake.input.outputs}
    effects = wide_effects(evaluated, params.outputs, Bootstrap(**params.bootstrap), params.seed)
    write_table(effects, snakemake.output.table)
    write_table(claims_table([wide_finding(effects)]), snakemake.output.claims)
