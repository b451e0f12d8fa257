# The validated config, and the few helpers that rules share.

import os
import sys
from pathlib import Path

ROOT = Path(str(workflow.current_basedir)).resolve().parents[1]
FOREIGN_RULES = {earlier.name for earlier in workflow.rules}

# A checkout runs its own engine, installed or not. A working copy runs the installed one.
if (library := ROOT / "scripts" / "lib").is_dir():
    sys.path.insert(0, str(library))
    paths = [str(library), *filter(None, [os.getenv("PYTHONPATH")])]
    os.environ.update(PYTHONPATH=os.pathsep.join(paths))

from epilayers.pipeline.config.root import check_file, load_config
from epilayers.support.errors import InputError
from epilayers.papers.catalog import PAPERS, Figure, table_path
from epilayers.pipeline.kernels import kernel_sources, parts_used
from epilayers.support.sources import digest, fingerprint, module_file


def checked(function, *arguments):
    """Bad input stops the build with its message, and no traceback."""
    try:
        return function(*arguments)
    except InputError as error:
        raise WorkflowError(str(error)) from None


checked(check_file, ROOT / "config" / "config.yaml")


configfile: ROOT / "config" / "config.yaml"


CONFIG = checked(load_config, config, workflow.configfiles, ROOT)

# Each stage adds what it builds.
FIGURES = []  # Figure entries
TABLES = []  # tables that stand alone, without a figure
CLAIMS = []  # parts of claims.csv

COMPILED = "results/work/kernels/{part}.txt"


def tracked(script, /, *modules, **params):
    """A rule's params, and two more that make it run again when it should.

    `code` changes with any engine source that its script runs. `settings` ties each value to its
    name: Snakemake compares params as a set, and would not see two of them change places.
    """

    def settings(wildcards):
        return digest({key: x(wildcards) if callable(x) else x for key, x in params.items()})

    code = fingerprint(ROOT / "scripts" / script, *map(module_file, modules))
    return {**params, "code": code, "settings": settings}


def kernels(script):
    """A rule's `kernels` input, which makes it wait until what its script runs is compiled."""
    return expand(COMPILED, part=parts_used(ROOT / "scripts" / script))


def values(section, *keys):
    """Some keys of a config section, or all, as plain data for a rule's params."""
    return section.model_dump(mode="json", include=set(keys) or None)


def figure_files(figures):
    return [f"results/figures/{figure.name}.{end}" for figure in figures for end in ("pdf", "png")]
