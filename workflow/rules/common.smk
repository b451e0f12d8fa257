# The validated config, and the few helpers that rules share.

import os
import sys
from pathlib import Path

RELEASE = "0.3.0"
IS_MODULE = workflow.modifier.base_snakefile is not None
FOREIGN_RULES = {earlier.name for earlier in workflow.rules}

# As a module from git, the workflow has no folder here.
HERE = Path(str(workflow.current_basedir))
FOLDER = HERE.resolve().parents[1] if (HERE / "common.smk").is_file() else None

# A checkout runs its own engine, installed or not. Anything else runs the installed one.
if FOLDER and (library := FOLDER / "scripts" / "lib").is_dir():
    sys.path.insert(0, str(library))
    paths = [str(library), *filter(None, [os.getenv("PYTHONPATH")])]
    os.environ.update(PYTHONPATH=os.pathsep.join(paths))

try:
    from epilayers import __version__ as engine_release
except ImportError:
    engine_release = None
if engine_release != RELEASE:
    raise SystemExit(
        f"This workflow is of epilayers {RELEASE}, and Snakemake's environment has "
        f"{engine_release or 'none'}. Install epilayers {RELEASE} there with pip, or renew an "
        "older working copy with: epilayers init --upgrade DIR"
    )

from epilayers.support.process import collect_garbage_rarely

if not IS_MODULE:
    collect_garbage_rarely()

from epilayers.papers.catalog import PAPERS, Figure, question, table_path
from epilayers.pipeline.config.loading import module_config, own_config
from epilayers.pipeline.config.studies import file_stem
from epilayers.pipeline.kernels import kernel_sources, parts_used
from epilayers.support.errors import InputError
from epilayers.support.sources import digest, fingerprint, module_file, project_root

ROOT = FOLDER or project_root()


def checked(function, *arguments):
    """Bad input stops the build with its message, and no traceback."""
    try:
        return function(*arguments)
    except InputError as error:
        raise SystemExit(f"Error: {error}") from None


if IS_MODULE:
    CONFIG = checked(module_config, ROOT, config)
else:
    CONFIG = checked(own_config, ROOT, workflow.configfiles, workflow.config_settings)

# Each stage adds what it builds.
FIGURES = []  # Figure entries
TABLES = []  # tables that stand alone, without a figure
BATCHES = {}  # by study, the plan of its comparison
CURVES = []  # of comparisons, for the report's picker
CLAIMS = []  # parts of claims.csv

COMPILED = "results/work/kernels/{part}.txt"


def script_file(script):
    if FOLDER:
        return FOLDER / "scripts" / script
    return Path(workflow.source_path(f"../../scripts/{script}"))


def tracked(script, /, *modules, **params):
    """A rule's params, and two more that make it run again when it should.

    `code` changes with any engine source that its script runs. `settings` ties each value to its
    name: Snakemake compares params as a set, and would not see two of them change places.
    """

    def settings(wildcards):
        return digest({key: x(wildcards) if callable(x) else x for key, x in params.items()})

    code = fingerprint(script_file(script), *map(module_file, modules))
    return {**params, "code": code, "settings": settings}


def kernels(script):
    """A rule's `kernels` input, which makes it wait until what its script runs is compiled.

    It must not be ancient: Snakemake would then overlook the rule's changed params.
    """
    return expand(COMPILED, part=parts_used(script_file(script)))


def values(section, *keys):
    """Some keys of a config section, or all, as plain data for a rule's params."""
    return section.model_dump(mode="json", include=set(keys) or None)


def figure_files(figures):
    return [f"results/figures/{figure.name}.{end}" for figure in figures for end in ("pdf", "png")]


def if_fitted(*paths):
    """Input files that only a study with a fit file has."""
    return lambda wildcards: (
        expand(paths, study=wildcards.study) if STUDIES[wildcards.study].fit else []
    )


def draws_of(question, fitted):
    """The draws of a study's fit, or else the file that its comparison or its forecast names."""

    def files(wildcards):
        named = STUDIES[wildcards.study].draws_file(question)
        return [named] if named else if_fitted(fitted)(wildcards)

    return files


def planned_batch(wildcards):
    plan = BATCHES[wildcards.study]
    if wildcards.basis != plan.basis or wildcards.batch not in plan.entries:
        raise WorkflowError("This batch is not in the config, which may have changed. Start again.")
    return plan.entries[wildcards.batch]


def study_figure(name, kind, title, plot, parts):
    origin = kind in ("trajectories", "variants") and CONFIG.studies[name].outline.origin
    return Figure(
        name=f"study_{file_stem(name)}_{kind}",
        paper="studies",
        number="",
        title=f"{name}: {title}",
        plot=plot,
        parts=parts,
        caption=f"study_{kind}",
        origin=str(origin) if origin else None,
    )
