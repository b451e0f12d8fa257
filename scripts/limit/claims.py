"""Judge the limit paper's claims."""

from epilayers.pipeline.job import job
from epilayers.papers.claims import claims_table
from epilayers.papers.limit.claims import limit_claims
from epilayers.support.files import read_table, write_table
from epilayers.support.yaml_files import read_yaml

with job() as snakemake:
    paths = dict(snakemake.input.items())
    runtimes = read_yaml(paths.pop("published"))["runtimes"]
    tables = {name: read_table(path) for name, path in paths.items()}
    write_table(claims_table(limit_claims(tables, runtimes)), snakemake.output.claims)
