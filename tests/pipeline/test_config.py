"""The config's checks, and the files that must stay in step with the code."""

import re

import pytest
import yaml
from snakemake.utils import update_config

from epilayers import InputError
from epilayers.pipeline.config.reference import reference
from epilayers.pipeline.config.root import load_config
from epilayers.pipeline.config.studies import file_stem
from shared_data import ROOT


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def load(changes):
    values = yaml.safe_load(read("config/config.yaml"))
    update_config(values, yaml.safe_load(changes))
    return load_config(values, files=[], folder=ROOT)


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


def test_values_from_the_command_line_arrive_as_text():
    config = load(
        "{sobol: 'null', footprint: {runs: '3', scenarios: {'6': {general_rate: '1e-1'}}}}"
    )
    assert (config.sobol, config.footprint.runs) == (None, 3)
    assert config.footprint.scenarios["6"].general_rate == 0.1
    assert config.footprint.scenarios["6"].household_rate == 0.653


def test_studies_have_short_forms():
    assert list(load("studies: [examples/influenza.yaml]").studies) == ["influenza"]
    assert list(load("studies: {school: null, flu: examples/influenza.yaml}").studies) == ["flu"]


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
