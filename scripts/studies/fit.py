"""Fit a study's model to its data."""

from epilayers.pipeline.job import job
from epilayers.fitting.api import fit
from epilayers.fitting.problem import Problem
from epilayers.studies.fitted import fit_tables
from epilayers.support.files import write_table, write_text
from epilayers.support.seeds import derive_seed

with job() as snakemake:
    seed = derive_seed(snakemake.params.seed, "study", snakemake.wildcards.study, "fit")
    result = fit(Problem(**snakemake.params.study["fit"]), seed=seed, cores=snakemake.threads)
    write_text(result.to_yaml(), snakemake.output.model)
    for name, table in fit_tables(result).items():
        write_table(table, snakemake.output[name])
