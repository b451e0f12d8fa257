"""Runs from a uniform start, beside the limit and the edge-based model."""

from epilayers.pipeline.job import job
from epilayers.papers.limit.comparisons import edge_based_comparison, limit_comparison
from epilayers.papers.limit.config import ComparisonConfig, Setting
from epilayers.support.files import write_table

with job() as snakemake:
    params, output = snakemake.params, snakemake.output
    design = Setting(**params.setting), ComparisonConfig(**params.comparison), params.seed
    tables = *limit_comparison(*design), *edge_based_comparison(*design)
    paths = output.runs, output.limit, output.edge_based_runs, output.edge_based
    for table, path in zip(tables, paths, strict=True):
        write_table(table, path)
