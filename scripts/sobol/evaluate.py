"""Evaluate the model on one chunk of the design."""

from epilayers.pipeline.job import job
from epilayers.sensitivity.box import Box
from epilayers.sensitivity.design import Design
from epilayers.sensitivity.evaluation import evaluate
from epilayers.sensitivity.outputs import save_outputs

with job() as snakemake:
    params, design = snakemake.params, Design.load(snakemake.input.design)
    points = design.points(int(snakemake.wildcards.chunk), params.chunks)
    values = evaluate(Box(**params.box), design.names, points, params.outputs, params.epsilon)
    save_outputs(values, snakemake.output.chunk)
