"""Set the exact outcomes on set A against the moments of the workplace law."""

import pandas as pd

from epilayers.pipeline.job import job
from epilayers.papers.footprint.law_sets import load_sets
from epilayers.papers.questions.moment_ratio import moment_tables
from epilayers.pipeline.tables import write_parts
from epilayers.support.files import read_table

with job() as snakemake:
    limits = pd.concat(map(read_table, snakemake.input.limits))
    laws = load_sets([snakemake.input.laws])["A"]
    write_parts({"moment_ratio": moment_tables(limits, laws)}, snakemake.output)
