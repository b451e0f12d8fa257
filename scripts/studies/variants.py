"""A study's measures beside their variants."""

from epilayers.pipeline.job import job
from epilayers.studies.epidemics import Runs
from epilayers.studies.subject import study_model
from epilayers.studies.variant_tables import compare_variants
from epilayers.support.files import write_table
from epilayers.support.seeds import derive_seed

with job() as snakemake:
    study = snakemake.params.study
    model = study_model(study, snakemake.input.fitted)
    seed = derive_seed(snakemake.params.seed, "study", snakemake.wildcards.study, "variants")
    runs = Runs(study["population"], study["trajectory_runs"], seed, study["t_max"])
    table, curves = compare_variants(model, study["variants"], runs)
    write_table(table, snakemake.output.table)
    write_table(curves, snakemake.output.curves)
