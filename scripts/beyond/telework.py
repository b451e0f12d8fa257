"""Temporary telework in one scenario: its timing, and the three strategies."""

from epilayers.pipeline.job import job
from epilayers.model import Model
from epilayers.papers.beyond.temporary_telework import strategy_table, timing_table
from epilayers.support.files import write_table

with job() as snakemake:
    make = {"timing": timing_table, "strategies": strategy_table}[snakemake.wildcards.part]
    table = make(Model.load(snakemake.input.model), *snakemake.params.design)  # type: ignore[operator]
    table.insert(0, "scenario", snakemake.wildcards.scenario)
    write_table(table, snakemake.output.table)
