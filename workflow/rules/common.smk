# The validated config, and the few helpers that rules share.

import os
import sys
from pathlib import Path

ROOT = Path(str(workflow.current_basedir)).resolve().parents[1]
ENVIRONMENT = str(ROOT / "environment.yml")

# A checkout runs its own engine, installed or not. A working copy runs the installed one.
if (library := ROOT / "scripts" / "lib").is_dir():
    sys.path.insert(0, str(library))
    paths = [str(library), *filter(None, [os.getenv("PYTHONPATH")])]
    os.environ.update(PYTHONPATH=os.pathsep.join(paths))

from epilayers.config.root import load_config
from epilayers.errors import InputError
from epilayers.pipeline.catalog import PAPERS, Figure, table_path
from epilayers.sources import fingerprint, module_file


configfile: ROOT / "config" / "config.yaml"


try:
    CONFIG = load_config(config, files=workflow.configfiles, folder=ROOT)
except InputError as error:
    raise WorkflowError(str(error)) from None

# Each stage adds what it builds.
FIGURES = []  # Figure entries
TABLES = []  # tables that stand alone, without a figure
CLAIMS = []  # parts of claims.csv

# The two parts share no kernel, so they compile side by side.
ENGINE_PARTS = {
    "formulas": ["epilayers.exact.warm_up", "epilayers.deterministic.warm_up"],
    "simulators": ["epilayers.simulation.warm_up", "epilayers.network.warm_up"],
}
KERNEL_SUMMARY = "results/work/kernels/{part}.txt"
# Jobs wait for the compiled kernels, but a new compilation is no reason to redo them.
KERNELS = ancient(expand(KERNEL_SUMMARY, part=ENGINE_PARTS))


def code(script, *modules):
    """A rule's `code` param, which changes with any engine source that its script runs."""
    return fingerprint(ROOT / "scripts" / script, *map(module_file, modules))


def values(section, *keys):
    """Some keys of a config section, or all, as plain data for a rule's params."""
    return section.model_dump(mode="json", include=set(keys) or None)


def figure_files(figures):
    return [f"results/figures/{figure.name}.{end}" for figure in figures for end in ("pdf", "png")]
