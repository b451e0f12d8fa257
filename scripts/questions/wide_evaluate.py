"""Evaluate the model on the design of one spread of the size laws."""

from epilayers.pipeline.job import job
from epilayers.papers.questions.wide_design import evaluate
from epilayers.sensitivity.box import Box
from epilayers.sensitivity.outputs import save_outputs

with job() as snakemake:
    box, spread = Box(**snakemake.params.box), float(snakemake.wildcards.spread)
    save_outputs(evaluate(box, spread, **snakemake.params.design), snakemake.output.outputs)
