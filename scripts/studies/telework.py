"""A study's telework curves."""

from epilayers.pipeline.job import job
from epilayers.control.telework.curves import telework
from epilayers.studies.subject import study_model
from epilayers.support.files import write_table

with job() as snakemake:
    study = snakemake.params.study
    result = telework(
        study_model(study, snakemake.input.fitted),
        layer=study["telework_layer"],
        target=study["target"],
        outbreak_probability=True,
        draws=next(iter(snakemake.input.draws), None),
    )
    write_table(result.curves, snakemake.output.curves)
    write_table(result.least, snakemake.output.least)
