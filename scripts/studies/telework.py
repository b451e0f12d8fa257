"""A study's telework curves."""

from epilayers.pipeline.job import job
from epilayers.control.telework.curves import telework
from epilayers.model import Model
from epilayers.support.files import write_table

with job() as snakemake:
    study = snakemake.params.study
    result = telework(
        Model(**study["model"]),
        layer=study["telework_layer"],
        target=study["target"],
        outbreak_probability=True,
    )
    write_table(result.curves, snakemake.output.curves)
    write_table(result.least, snakemake.output.least)
