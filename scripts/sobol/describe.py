"""Tabulate the inputs and size laws that the design holds."""

from epilayers.pipeline.job import job
from epilayers.papers.slides.sobol_design import input_table, law_table
from epilayers.sensitivity.box import Box
from epilayers.sensitivity.design import Design
from epilayers.support.files import write_table

with job() as snakemake:
    box, design = Box(**snakemake.params.box), Design.load(snakemake.input.design)
    write_table(input_table(box, design), snakemake.output.inputs)
    write_table(law_table(box, design), snakemake.output.laws)
