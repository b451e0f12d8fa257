"""A study's summary, and its runs against the limit."""

from epilayers.pipeline.job import job
from epilayers.studies.epidemics import Runs, runs_and_limit
from epilayers.studies.subject import study_model
from epilayers.studies.tables import summary
from epilayers.support.files import write_table
from epilayers.support.seeds import derive_seed

with job() as snakemake:
    study, output = snakemake.params.study, snakemake.output
    model = study_model(study, snakemake.input.fitted)
    seed = derive_seed(snakemake.params.seed, "study", snakemake.wildcards.study)
    runs = Runs(study["population"], study["runs"], seed, study["t_max"])
    epidemic = runs_and_limit(model, runs._replace(replicates=study["trajectory_runs"]))
    write_table(epidemic.runs, output.runs)
    write_table(epidemic.limit, output.limit)
    write_table(epidemic.spells, output.spells)
    write_table(summary(model, runs, snakemake.threads, epidemic.notes), output.summary)
