"""Draw the points at which the model is evaluated."""

from epilayers.pipeline.job import job
from epilayers.sensitivity.design import draw_design
from epilayers.sensitivity.ranges import Range

with job() as snakemake:
    params = snakemake.params
    ranges = {name: Range(**entry) for name, entry in params.ranges}
    draw_design(ranges, seed=params.seed, **params.design).save(snakemake.output.design)
