"""Set each run of one scenario beside its exact values and its reduction."""

import numpy as np
import pandas as pd

from epilayers.pipeline.job import job
from epilayers.papers.footprint.reductions import with_reductions
from epilayers.support.files import read_table, write_table

with job() as snakemake:
    runs = pd.concat(pd.DataFrame(dict(np.load(path))) for path in snakemake.input.runs)
    table = with_reductions(read_table(snakemake.input.exact), runs)
    table.insert(0, "scenario", snakemake.wildcards.scenario)
    write_table(table, snakemake.output.runs)
