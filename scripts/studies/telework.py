"""A study's telework curves."""

from epilayers.pipeline.job import job
from epilayers.control.telework.curves import reproduction_curves
from epilayers.model.draws import MAX_DRAWS, read_draws
from epilayers.studies.subject import study_model
from epilayers.support.files import write_table

with job() as snakemake:
    study = snakemake.params.study
    model = study_model(study, snakemake.input.fitted)
    drawn = [x for file in snakemake.input.draws for x in read_draws(model, file, MAX_DRAWS)]
    result = reproduction_curves(
        model, study["telework_layer"], study["target"], with_risk=True, drawn=drawn
    )
    write_table(result.curves, snakemake.output.curves)
    write_table(result.least, snakemake.output.least)
