"""Write one scenario as a model file."""

from epilayers.pipeline.job import job
from epilayers.papers.footprint.scenarios import scenario_model

with job() as snakemake:
    scenario_model(snakemake.params.rates, **snakemake.params.sizes).save(snakemake.output.model)
