"""A study's forecast."""

from types import SimpleNamespace

from epilayers.pipeline.job import job
from epilayers.forecasting.api import forecast
from epilayers.forecasting.stored import as_tables
from epilayers.studies.subject import stated_model
from epilayers.support.files import read_table, write_table

with job() as snakemake:
    study, files = snakemake.params.study, snakemake.input
    draws = files.draws[0] if files.draws else None
    if files.cases:  # a fit's counts are drawn beside the forecast
        draws = SimpleNamespace(draws=draws, cases=read_table(files.cases[0]))
    model, epsilon = stated_model(study, files.fitted), study["stated"].get("epsilon")
    result = forecast(model, **snakemake.params.forecast, draws=draws, epsilon=epsilon)
    for name, table in as_tables(result).items():
        write_table(table, snakemake.output[name])
