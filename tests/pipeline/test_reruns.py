"""A small build from end to end, and what each kind of edit makes it do again."""

import re

import pandas as pd
import pytest

from builds import copy_project, planned, snakemake
from epilayers.pipeline.kernels import kernel_sources
from epilayers.support.sources import closure

pytestmark = pytest.mark.xdist_group("reruns")

ENGINE = "scripts/lib/epilayers"
RUNS = "results/work/footprint/replicates/{}/sir.npz"
TARGETS = [
    "results/work/footprint/reductions/1.csv",
    RUNS.format(6),
    "results/figures/telework_reproduction.png",
    "results/figures/reduction_trajectories.png",
]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = copy_project(tmp_path_factory.mktemp("a build"))
    snakemake(folder, targets=TARGETS)
    return folder


@pytest.fixture
def edit(built):
    """Replace some text in a file of the build, until the test ends."""
    originals = {}

    def replace(name, old, new):
        text = originals.setdefault(name, (built / name).read_text(encoding="utf-8"))
        assert text.count(old) == 1
        (built / name).write_text(text.replace(old, new), encoding="utf-8")

    yield replace
    for name, text in originals.items():
        (built / name).write_text(text, encoding="utf-8")


def test_the_build_reproduces_a_known_value_and_then_has_nothing_to_do(built):
    least = pd.read_csv(built / "results/tables/telework_reproduction.least.csv")
    assert least.telework_rate.round(3).tolist() == [0.598, 0.489, 0.486]
    runs = pd.read_csv(built / TARGETS[0])
    assert len(runs) == (7 * 6 + 2 * 12) * 4
    assert runs[runs.outbreak].final_size_error.median() == pytest.approx(0.05, abs=0.03)
    assert "Nothing to be done" in snakemake(built, targets=TARGETS)


@pytest.mark.parametrize("route", ["the defaults", "a quoted key", "the documented flag"])
def test_editing_a_scenario_reruns_that_scenario_alone(built, edit, route):
    flags = []
    if route == "the defaults":
        edit("config/config.yaml", "household_rate: 0.653", "household_rate: 0.7")
    elif route == "a quoted key":
        edit(
            "config/quick.yaml",
            "  law_sets:",
            '  scenarios: {"6": {household_rate: 0.7}}\n  law_sets:',
        )
    else:
        manual = (built / "config/README.md").read_text(encoding="utf-8")
        flags = re.search(r"(--config) '(footprint=.*)'", manual).groups()
    assert set(planned(built, *flags, targets=TARGETS)) == {
        ("footprint_scenario", "scenario=6"),
        ("footprint_replicates", "scenario=6, family=sir"),
        ("footprint_telework_reproduction", ""),
        ("plot_telework_reproduction", ""),
    }


def test_comments_docstrings_and_formatting_rerun_nothing(built, edit):
    edit(f"{ENGINE}/simulation/peak.py", "return initial, 0.0", "return (initial, 0.)  # at once")
    edit(f"{ENGINE}/model/history.py", '"""Gamma periods', '# A comment.\n\n"""All gamma periods')
    edit("scripts/footprint/replicates.py", '"""Simulate', '"""Run')
    assert not planned(built, targets=TARGETS)


def test_editing_the_table_reader_or_the_command_line_reruns_nothing(built, edit):
    edit(f"{ENGINE}/tables/reader.py", '"a PDF document"', '"a PDF file"')
    edit(f"{ENGINE}/cli/main.py", "import argparse\n", "import argparse\nimport abc\n")
    assert not planned(built, targets=TARGETS)


def test_editing_a_rules_script_reruns_that_rule(built, edit):
    edit("scripts/footprint/trajectories.py", '"trajectories")', '"courses")')
    rules = {rule for rule, _ in planned(built, targets=TARGETS)}
    assert rules == {"footprint_trajectories", "plot_reduction_trajectories"}


def test_editing_plot_code_reruns_plots_alone(built, edit):
    edit(f"{ENGINE}/plots/style.py", '"font.size": 8.5', '"font.size": 9')
    rules = {rule for rule, _ in planned(built, targets=TARGETS)}
    assert rules == {"plot_telework_reproduction", "plot_reduction_trajectories"}


def test_editing_the_simulator_reruns_the_simulations_alone(built, edit):
    edit(f"{ENGINE}/simulation/peak.py", "return initial, 0.0", "return initial, -1.0")
    jobs = planned(built, targets=TARGETS)
    assert sum(rule == "footprint_replicates" for rule, _ in jobs) == 5
    assert {rule for rule, _ in jobs} == {
        "compile",
        "footprint_replicates",
        "footprint_reductions",
        "footprint_trajectories",
        "plot_reduction_trajectories",
    }


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("{rnus: 3}", "footprint: unknown key 'rnus' (did you mean 'runs'?)"),
        ("{scenarios: {6: {household_rate: -1}}}", "footprint.scenarios.6.household_rate is '-1'"),
    ],
)
def test_a_bad_config_stops_the_build_with_one_message(built, change, message):
    messages = snakemake(built, "--config", f"footprint={change}", check=False)
    assert message in messages
    assert "Traceback" not in messages


def test_the_solvers_kernels_do_not_depend_on_the_simulator():
    """Or an edit to it would compile them again, and the Sobol analysis would follow."""
    for part in ("exact", "deterministic"):
        assert not [file for file in closure(*kernel_sources()[part]) if "simulation" in file.parts]
