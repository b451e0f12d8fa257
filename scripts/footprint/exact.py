"""R_I and r of one scenario, for each natural history and workplace law."""

from epilayers.pipeline.job import job
from epilayers.model import Model
from epilayers.papers.footprint.exact_values import exact_table
from epilayers.papers.footprint.law_sets import load_sets
from epilayers.papers.footprint.settings import settings
from epilayers.support.files import write_table
from epilayers.support.seeds import derive_seed

with job() as snakemake:
    name, params = snakemake.wildcards.scenario, snakemake.params
    model, laws = Model.load(snakemake.input.model), load_sets(snakemake.input.laws)
    seed = derive_seed(params.seed, "footprint", "exact", name)
    table = exact_table(settings(name, model, params.families, laws), seed)
    write_table(table, snakemake.output.exact)
