"""The reduction's errors where every group has size 4."""

from epilayers.pipeline.job import job
from epilayers.papers.footprint.size_four import size_four_tables
from epilayers.pipeline.tables import write_parts
from epilayers.support.seeds import derive_seed

with job() as snakemake:
    seed = derive_seed(snakemake.params.seed, "footprint", "size four")
    write_parts(size_four_tables(snakemake.params.design, seed), snakemake.output)
