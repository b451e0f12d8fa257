"""Describe the size laws."""

from epilayers.pipeline.job import job
from epilayers.model.laws.law import SizeLaw
from epilayers.papers.footprint.law_sets import load_sets
from epilayers.papers.footprint.law_tables import law_tables
from epilayers.pipeline.tables import write_parts
from epilayers.support.yaml_files import read_yaml

with job() as snakemake:
    sizes = snakemake.params.sizes
    reference = SizeLaw(sizes["household_sizes"]), SizeLaw(sizes["workplace_sizes"])
    sets, published = load_sets(snakemake.input.laws), read_yaml(snakemake.input.published)
    write_parts(law_tables(*reference, sets, published), snakemake.output)
