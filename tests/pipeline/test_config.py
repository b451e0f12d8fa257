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


STAGED = """{
    general_rate: 1, population: 1000,
    kinds: {a: {share: 0.5}, b: {share: 0.5}},
    stages: {ill: {mean: 3, infectivity: 1, next: {ward: 0.1, icu: 0.1}}, ward: {mean: 5}, icu: {}},
    layers: {home: {rate: 1, sizes: [1, 1], members: {a: 1, b: 0.5}}},
    measures: {shut: {start: {ward: 5}, duration: 9, scale: {general: 0.5, home: 2}}},
    reports: {beds: {present: ward}},
}"""


def amended(*models):
    return load(*(f"studies: {{mine: {{model: {x}}}}}" for x in models)).studies["mine"].model


def test_a_later_threshold_and_a_later_form_take_the_place_of_the_earlier():
    model = amended(
        STAGED,
        "{measures: {shut: {start: {icu: 2}, end: {icu: 1}}}, reports: {beds: {entering: icu}}}",
        "{layers: {home: {compositions: [{a: 1, b: 2, weight: 1}]}}}",
        "{kinds: {a: {share: null}, b: {share: null}}}",
    )
    shut, beds = model.measures["shut"], model.reports["beds"]
    assert (shut.start.stage, shut.duration, shut.scale["home"]) == ("icu", None, 2)
    assert (beds.entering, beds.present, model.layers["home"].sizes.mean) == ("icu", None, 3)
    older = amended(STAGED, "{recovery_rate: 2, latent_rate: 1, measures: null, reports: null}")
    assert (older.stages, older.recovery_rate, list(older.layers)) == ({}, 2, ["home"])
    plain, stages = (
        "{general_rate: 1, recovery_rate: 2, latent_rate: 1}",
        "{ill: {mean: 3, infectivity: 1}}",
    )
    assert list(amended(plain, f"{{stages: {stages}}}").stages) == ["ill"]
    assert not amended(STAGED, f"{{general_rate: 1, stages: {stages}, layers: {{}}}}").kinds


def test_null_drops_a_part_of_a_model():
    model = amended(
        STAGED,
        "{stages: {icu: null, ill: {next: {icu: null}}}, reports: {beds: null}}",
        "{kinds: {a: {share: 1}, b: null}, layers: {home: {members: {b: null}}}}",
        "{measures: {shut: {scale: {home: null}}}}",
    )
    assert (list(model.stages), model.stages["ill"].next) == (["ill", "ward"], {"ward": 0.1})
    assert (list(model.kinds), model.reports) == (["a"], {})
    assert model.measures["shut"].scale == {"general": 0.5}


def test_a_sobol_input_stays_as_long_as_its_stage():
    stages = "{ill: {mean: 3, infectivity: 1}}"
    staged = f"sobol: {{model: {{stages: {stages}}}, inputs: {{ill.mean: [2, 4]}}}}"
    inputs = load(staged, "sobol: {model: {general_rate: 2}}").sobol.inputs
    assert "ill.mean" in inputs and "recovery_rate" not in inputs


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
