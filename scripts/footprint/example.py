"""One small epidemic, by generations."""

from epilayers.pipeline.job import job
from epilayers.papers.footprint.example import example_tables
from epilayers.pipeline.tables import write_parts
from epilayers.support.seeds import derive_seed

with job() as snakemake:
    write_parts(
        example_tables(derive_seed(snakemake.params.seed, "footprint", "example")), snakemake.output
    )
