"""A study's telework curves."""

from epilayers.pipeline.job import job
from epilayers.files import write_table
from epilayers.model import Model
from epilayers.teleworking import telework

with job() as snakemake:
    study = snakemake.params.study
    result = telework(
        Model(**study["model"]), layer=study["telework_layer"], target=study["target"]
    )
    write_table(result.curves, snakemake.output.curves)
    write_table(result.least, snakemake.output.least)
