"""Every key of the config, changed by a file and by --config, reaches the rules that use it.

Snakemake parses its own command line and loads the workflow; only its planning is left out.
"""

import json
from collections import defaultdict
from fnmatch import fnmatch
from functools import reduce

import pytest
import yaml
from snakemake.api import SnakemakeApi
from snakemake.cli import parse_args, parse_config
from snakemake.settings.types import ConfigSettings, OutputSettings, ResourceSettings

from builds import planned
from epilayers.pipeline.config.loading import load_config
from epilayers.pipeline.config.merging import merged
from epilayers.pipeline.config.reference import keys
from epilayers.support.yaml_files import read_yaml
from shared_data import ROOT

pytestmark = pytest.mark.xdist_group("config keys")

DEFAULTS = load_config([read_yaml(ROOT / "config/config.yaml")], ROOT).model_dump(mode="json")
ENTRIES = {  # that stand for NAME
    "law_sets": "A",
    "scenarios": "6",
    "inputs": "general_rate",
    "studies": "school",
}
SCHOOL = {"rate": 0.1, "sizes": [0, 1]}
RATES = {"general": 0.2, "household": 0.1, "workplace": 0.001}
# Any other number is doubled or nudged, and any other list loses its last value.
CHANGES = {
    "footprint.infectious_shapes": [0.4, 3],
    "footprint.law_sets.A.mean": [4, 30],
    "footprint.law_sets.A.variance": [10, 500],
    "footprint.scenarios.6.workplace_rate": 0.01,
    "limit.convergence.latent_rates": [0.3],
    "limit.scenarios.families": {"Mine": [RATES]},
    "network.scenarios": {"COVID-19": 2},
    "network.example.workplaces": 5,
    "sobol.model": {"latent_rate": 0.5},
    "sobol.inputs.general_rate.law": "uniform",
    "sobol.inputs.general_rate.shapes": [1, 3],
    "sobol.second_order": True,
    "sobol.wide_samples": 16,
    "studies.school.model": {"general_rate": 1, "recovery_rate": 1, "layers": {"school": SCHOOL}},
    "studies.school.variants": {"Masks": {"masks": {"scale": {"general": 0.5}}}},
    "studies.school.population": 5000,
    "studies.school.runs": 7,
    "studies.school.trajectory_runs": 7,
    "studies.school.epsilon": 0.01,
    "studies.school.t_max": 100,
    "studies.school.telework_layer": "school",
}
# The first pattern that matches a key gives rules that must see its change.
USERS = {
    "seed": "footprint_replicates limit_convergence network_simulate sobol_sample",
    "footprint.population": "footprint_replicates footprint_trajectories",
    "footprint.runs": "footprint_replicates footprint_telework_outcomes",
    "footprint.*_sizes": "footprint_scenario footprint_law_tables",
    "footprint.law_sets.*": "footprint_law_set",
    "footprint.scenarios.*": "footprint_scenario",
    "footprint.telework_steps": "footprint_telework_outcomes",
    "footprint.trajectory_runs": "footprint_trajectories",
    "footprint.size_four.*": "footprint_size_four",
    "footprint.*": "footprint_exact footprint_replicates",
    "limit.setting.*": "limit_comparisons limit_single_case limit_scenarios limit_convergence",
    "limit.comparison.*": "limit_comparisons",
    "limit.single_case.*": "limit_single_case",
    "limit.scenarios.*": "limit_scenarios",
    "limit.timing.*": "limit_runtimes",
    "limit.convergence.*": "limit_convergence",
    "limit.fluctuations.*": "limit_fluctuations",
    "sobol.wide_samples": "sobol_wide_evaluate",
    "sobol.inputs.*": "sobol_sample sobol_evaluate",
    "sobol.base_samples": "sobol_sample",
    "sobol.second_order": "sobol_sample",
    "sobol.bootstrap.*": "sobol_analyse",
    "sobol.*": "sobol_evaluate",
    "network.example.*": "network_examples",
    "network.scenarios": "network_tables",
    "network.*": "network_simulate",
    "beyond.*": "beyond_telework",
    "studies.*.variants": "",  # its rule is not among the default jobs: see test_sweeps.py
    "studies.*.model": "study_epidemic study_telework",
    "studies.*.telework_layer": "study_telework",
    "studies.*.target": "study_telework",
    "studies.*": "study_epidemic",
}


class Wildcards(dict):
    __getattr__ = dict.__getitem__


def leaves():
    """Each key that holds a value, with an entry of the default config for NAME."""
    paths = [path for path, _ in keys() if not {"epidemics", "families"} & {*path[:-1]}]  # lists
    paths = [x for x in paths if x[2:3] not in (("comparison",), ("forecast",))]  # test_sweeps.py
    paths.remove(("studies", "NAME", "fit"))  # a rival of model: see test_fitted_study.py
    for path in paths:
        if not any(other[: len(path)] == path for other in paths if other != path):
            named = zip(("", *path), path, strict=False)
            yield tuple(ENTRIES[parent] if key == "NAME" else key for parent, key in named)


def change(path):
    value = reduce(dict.get, path, DEFAULTS)
    if ".".join(path) in CHANGES:
        value = CHANGES[".".join(path)]
    elif isinstance(value, list):
        value = value[:-1]
    else:
        value *= 2 if isinstance(value, int) else 0.99
    return reduce(lambda inner, key: {int(key) if key == "6" else key: inner}, path[::-1], value)


def by_file(values, folder):
    (folder / "mine.yaml").write_text(yaml.safe_dump(values, sort_keys=False))
    return ["--configfile", str(folder / "mine.yaml")]


def by_flag(values, folder):
    return ["--config", *(f"{key}={json.dumps(value)}" for key, value in values.items())]


def loaded(arguments, folder, jobs):
    """What Snakemake compares for the jobs of each rule, and the config that the rules saw."""
    _, parsed = parse_args(arguments)
    settings = ConfigSettings(parse_config(parsed.config), parsed.configfile or ())
    with SnakemakeApi(OutputSettings(dryrun=True)) as api:
        workflow = api.workflow(
            ResourceSettings(cores=2), settings, snakefile=ROOT / "Snakefile", workdir=folder
        )._workflow
        seen = defaultdict(list)
        for name, text in jobs:
            rule = workflow.get_rule(name)
            wildcards = Wildcards(x.split("=") for x in text.split(", ") if x)
            try:
                params = {repr(x(wildcards) if callable(x) else x) for x in rule.params}
            except KeyError:  # the job has left the build
                params = None
            seen[name].append((params, [x for x in rule.input if not callable(x)]))
        return seen, workflow.globals["CONFIG"]


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    jobs = [job for job in planned(ROOT, "--directory", folder) if not job[0].startswith("plot_")]
    return lambda values, route=by_file: loaded(route(values, folder), folder, sorted(jobs))


@pytest.fixture(scope="module")
def default(load):
    return load({})[0]


@pytest.mark.parametrize(
    ("index", "path"), list(enumerate(leaves())), ids=[*map(".".join, leaves())]
)
def test_a_key_reaches_its_rules_and_no_other_stage(load, default, index, path):
    seen, _ = load(change(path), (by_file, by_flag)[index % 2])
    changed = {rule for rule in default if seen[rule] != default[rule]}
    users = next(rules for pattern, rules in USERS.items() if fnmatch(".".join(path), pattern))
    assert {*users.split(), "report_page"} <= changed
    if path != ("seed",):
        stages = {rule.partition("_")[0] for rule in changed}
        assert stages <= {path[0].replace("studies", "study"), "report", "beyond", "default", "all"}


def test_a_file_and_the_flag_agree_on_every_key(load):
    """So each key above, which takes one of the two routes, holds for both."""
    values = reduce(merged, map(change, leaves()))
    assert load(values, by_file) == load(values, by_flag)


def test_two_values_that_change_places_are_a_change(load, default):
    network = DEFAULTS["network"]
    seen, _ = load({"network": {"runs": network["drawn_runs"], "drawn_runs": network["runs"]}})
    assert seen["network_simulate"] != default["network_simulate"]


def test_studies_keep_the_names_that_were_typed(tmp_path):
    names = ["1.1", "1.10", "2020_03", "no", "{x}"]
    entries = "".join(f"\n  {x.replace('{x}', repr(x))}: examples/influenza.yaml" for x in names)
    (tmp_path / "mine.yaml").write_text(f"studies:{entries}")
    _, config = loaded(["--configfile", str(tmp_path / "mine.yaml")], tmp_path, jobs=[])
    assert list(config.studies) == ["school", "covid_france", *names]
