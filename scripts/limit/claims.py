"""Judge the limit paper's claims."""

from epilayers.pipeline.job import job
from epilayers.papers.claims import claims_table
from epilayers.papers.limit.claims import limit_claims
from epilayers.support.files import read_table, write_table
from epilayers.support.yaml_files import read_yaml

with job() as snakemake:
    paths = dict(snakemake.input.items())
    published = read_yaml(paths.pop("published"))
    tables = {name: read_table(path) for name, path in paths.items()}
    claims = limit_claims(tables, published, snakemake.params.config)
    write_table(claims_table(claims), snakemake.output.claims)
