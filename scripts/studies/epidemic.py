"""A study's summary, and its runs against the limit."""

from epilayers.pipeline.job import job
from epilayers.studies.spells import spell_table
from epilayers.studies.subject import study_epsilon, study_model
from epilayers.studies.tables import runs_and_limit, summary
from epilayers.support.files import write_table
from epilayers.support.seeds import derive_seed

with job() as snakemake:
    study, output = snakemake.params.study, snakemake.output
    model, size = study_model(study, snakemake.input.fitted), study["population"]
    seed = derive_seed(snakemake.params.seed, "study", snakemake.wildcards.study)
    write_table(summary(model, size, study["runs"], seed, snakemake.threads), output.summary)
    epsilon = study_epsilon(study, snakemake.input.fitted)
    runs, limit = runs_and_limit(model, size, study["trajectory_runs"], epsilon, seed)
    write_table(runs, output.runs)
    write_table(limit, output.limit)
    write_table(spell_table(model, limit.attrs.get("in_force", ())), output.spells)
