"""Draw one set of random workplace laws."""

from epilayers.pipeline.job import job
from epilayers.papers.footprint.law_sets import law_set, save_laws

with job() as snakemake:
    laws = law_set(snakemake.wildcards.set, snakemake.params.seed, **snakemake.params.design)
    save_laws(laws, snakemake.output.laws)
