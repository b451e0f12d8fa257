"""Evaluate the model on one chunk of the design."""

from epilayers.pipeline.job import job
from epilayers.sensitivity.box import Box
from epilayers.sensitivity.design import Design
from epilayers.sensitivity.evaluation import Evaluation
from epilayers.sensitivity.outputs import save_outputs

with job() as snakemake:
    params, design = snakemake.params, Design.load(snakemake.input.design)
    points = design.points(int(snakemake.wildcards.chunk), params.chunks)
    evaluation = Evaluation(Box(**params.box), params.outputs, **params.limit)
    save_outputs(evaluation.at(design.names, points), snakemake.output.chunk)
