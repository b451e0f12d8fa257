"""The config's checks, and the files that must stay in step with the code."""

import re

import pytest
import yaml

from epilayers import InputError
from epilayers.pipeline.config.loading import load_config, module_config
from epilayers.pipeline.config.reference import reference
from epilayers.pipeline.config.studies import file_stem
from epilayers.support.yaml_files import read_yaml
from shared_data import ROOT


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def load(*changes):
    defaults = read_yaml(ROOT / "config/config.yaml")
    return load_config([defaults, *map(yaml.safe_load, changes)], ROOT)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ("sede: 1", "unknown key 'sede' (did you mean 'seed'?)"),
        ("footprint: {runs: 0}", "footprint.runs is 0"),
        ("footprint: {population: 1e12}", "footprint.population is '1e12'"),
        ("footprint: {scenarios: {6: {household_rate: -1}}}", "scenarios.6.household_rate is -1"),
        ("footprint: {scenarios: {12: {general_rate: 1}}}", "12.household_rate is missing"),
        ("footprint: {law_sets: {C: {variance: [300, 400]}}}", "law_sets.C: a variance of 300"),
        ("footprint: {latent_rates: [1, 1]}", "footprint.latent_rates is [1.0, 1.0]"),
        ("footprint: null", "network needs the scenarios of footprint"),
        ("studies: {mine: absent.yaml}", "studies.mine.model: "),
        ("studies: {school: {telework_layer: mill}}", "studies.school: telework_layer is 'mill'"),
    ],
)
def test_a_bad_value_is_named(changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(changes)


def test_a_restated_range_starts_afresh_and_keeps_its_column():
    names = list(load().sobol.inputs)
    inputs = load("sobol: {inputs: {workplace.rate: {low: 0.01, high: 0.02}}}").sobol.inputs
    assert (list(inputs), inputs["workplace.rate"].law) == (names, "uniform")
    for amended in ("{high: 0.02}", "{low: 0.01, high: 0.02, shapes: [3, 1]}"):
        inputs = load(f"sobol: {{inputs: {{workplace.rate: {amended}}}}}").sobol.inputs
        assert (inputs["workplace.rate"].high, inputs["workplace.rate"].law) == (0.02, "beta")


@pytest.mark.parametrize(
    ("model", "layers"),
    [
        ("{latent_rate: 0.5}", ["household", "workplace"]),
        ("{layers: {workplace: null}}", ["household"]),
        ("{layers: {}}", []),
        ("{layers: {club: {rate: 1, sizes: [0, 1]}}}", ["household", "workplace", "club"]),
        ("{general_rate: 1, recovery_rate: 1, layers: {club: {rate: 1, sizes: [0, 1]}}}", ["club"]),
    ],
)
def test_a_sobol_model_is_amended_or_restated_and_a_layers_inputs_leave_with_it(model, layers):
    sobol = load(f"sobol: {{model: {model}}}").sobol
    assert list(sobol.model.layers) == layers
    assert {name.rpartition(".")[0] for name in sobol.inputs} == {"", *layers} - {"club"}


def test_a_sobol_model_may_be_a_file_and_a_stated_input_is_never_dropped():
    sobol = load("sobol: {model: examples/school.yaml, inputs: {school.rate: [0, 0.1]}}").sobol
    assert (list(sobol.inputs), "school" in sobol.model.layers) == (["school.rate"], True)
    with pytest.raises(InputError, match=r"unknown input 'workplace\.rate'"):
        load("sobol: {model: {layers: {workplace: null}}, inputs: {workplace.rate: 0.01}}")


def test_a_later_value_is_not_hidden_by_an_earlier_one():
    sizes = "footprint: {{household_sizes: {}}}".format
    law = load(sizes("{1: 1, 5: 1}"), sizes("{1: 1, 2: 3}")).footprint.household_sizes
    assert law.probabilities.tolist() == [0.25, 0.75]
    sixth = "footprint: {{scenarios: {{6: {}}}}}".format
    scenario = load(sixth("{workplace_rate: 1}"), sixth("{workplace_share: 0.2}"))
    assert scenario.footprint.scenarios["6"].workplace_rate is None
    study = load("studies: {flu: examples/influenza.yaml}", "studies: {flu: {runs: 7}}")
    assert study.studies["flu"].runs == 7


def test_a_modules_whole_config_stands_alone_and_a_part_amends_the_defaults():
    whole = module_config(ROOT, {"seed": 1, "studies": {"flu": "examples/influenza.yaml"}})
    assert (list(whole.studies), whole.footprint) == (["flu"], None)
    both = {"6": {"household_rate": "0.7"}, 6: {"household_rate": 0.5, "general_rate": 2}}
    part = module_config(ROOT, {"footprint": {"scenarios": both}}).footprint.scenarios["6"]
    assert (part.household_rate, part.general_rate, part.workplace_share) == (0.7, 2, 0.3456)
    with pytest.raises(InputError, match=r"read a key as studies\.1\.1; put it in quotes"):
        module_config(ROOT, {"studies": {1.10: "examples/influenza.yaml"}})


def test_studies_have_short_forms():
    assert list(load("studies: [examples/influenza.yaml]").studies) == ["influenza"]
    assert list(
        load("studies: {school: null, covid_france: null, flu: examples/influenza.yaml}").studies
    ) == ["flu"]


def test_a_studys_name_gives_a_safe_path_of_its_own():
    stems = [file_stem(name) for name in ("flu", "Flu", "../flu", "flu {x}", "流感", "感")]
    assert stems[0] == "flu"
    assert len(set(stems)) == len(stems)
    assert all(re.fullmatch("[a-z0-9_-]+", stem) for stem in stems)


def test_the_config_reference_is_current():
    assert read("config/README.md").endswith(reference())
    assert "| None" not in reference()


def test_conda_and_pip_pin_the_same_versions():
    dependencies = yaml.safe_load(read("environment.yml"))["dependencies"]
    (pinned,) = (entry["pip"] for entry in dependencies if isinstance(entry, dict))
    lines = [line for line in read("requirements.txt").splitlines() if not line.startswith("#")]
    assert [entry for entry in pinned if "==" in entry] == lines
