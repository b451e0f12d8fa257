"""Lay out a small population, with and without overlap and thinning."""

from epilayers.pipeline.job import job
from epilayers.papers.slides.network_examples import example_tables
from epilayers.support.files import write_table

with job() as snakemake:
    people, links = example_tables(**snakemake.params.example, seed=snakemake.params.seed)
    write_table(people, snakemake.output.people)
    write_table(links, snakemake.output.links)
