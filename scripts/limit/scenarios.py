"""The limit paper's size laws, and the scenarios of its Table A1."""

from epilayers.pipeline.job import job
from epilayers.papers.limit.config import ScenariosConfig, Setting
from epilayers.papers.limit.scenarios import scenario_tables
from epilayers.papers.limit.setting import size_laws
from epilayers.support.files import write_table
from epilayers.support.yaml_files import read_yaml

with job() as snakemake:
    params, published = snakemake.params, read_yaml(snakemake.input.published)["scenarios"]
    setting = Setting(**params.setting)
    table, curves = scenario_tables(setting, ScenariosConfig(**params.scenarios), published)
    write_table(size_laws(setting), snakemake.output.laws)
    write_table(table, snakemake.output.scenarios)
    write_table(curves, snakemake.output.curves)
