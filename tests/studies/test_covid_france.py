"""The example that has stages, kinds and three layers: its sources, and its three engines."""

import numpy as np
import pytest

from epilayers import Model, analyze, limit, simulate
from epilayers.exact.final_size import final_size_by_kind
from shared_data import ROOT

MODEL = Model.load(ROOT / "examples" / "covid_france.yaml")
FREE = MODEL.replace(measures={})
BY_KIND = ["final_size_adult", "final_size_child"]
OUTCOMES = [*BY_KIND, "peak_size", "entered_hospital", "peak_hospital", "entered_dead"]


def test_it_has_the_figures_that_its_comments_claim():
    found = analyze(FREE)
    assert MODEL.arrays.people.share[1] == pytest.approx(0.201, abs=5e-4)
    claimed = [found.basic_reproduction_number, found.attack_rates["household"]]
    claimed += [found.shares["workplace"], found.shares["school"]]
    assert claimed == pytest.approx([2.9, 0.3, 0.2, 0.05], rel=1e-3)
    # Salje et al. (2020): 2.9% of the infected go to hospital, and 0.5% die.
    severe = np.array([found.entered["hospital"], found.entered["dead"]]) / found.final_size
    assert severe == pytest.approx([0.029, 0.005], rel=0.03)


def assert_near(runs, solved):
    """Four standard errors, and 1% for the noise that lifts a run's peak and moves its switches."""
    for key in OUTCOMES:
        allowed = 4 * runs[key].sem() + 0.01 * solved[key]
        assert runs[key].mean() == pytest.approx(solved[key], abs=allowed), key


def test_formulas_limit_and_simulations_agree_without_measures():
    solved = limit(FREE, points=2, tolerance=1e-5).attrs
    exact = final_size_by_kind(FREE, FREE.epsilon)
    assert [solved[key] for key in BY_KIND] == pytest.approx(exact, abs=1e-4)
    assert solved["entered_dead"] == pytest.approx(analyze(FREE).entered["dead"], rel=1e-3)
    assert_near(simulate(FREE, population=200_000, runs=8), solved)


def test_they_agree_with_isolation_in_force_for_ever():
    model = MODEL.replace(measures={"isolation": MODEL.measures["isolation"].replace(start=0)})
    solved, exact = limit(model, points=2, tolerance=1e-4).attrs, analyze(model, under="isolation")
    by_kind = list(exact.final_size_by_kind.values())
    assert [solved[key] for key in BY_KIND] == pytest.approx(by_kind, abs=3e-4)
    assert_near(simulate(model, population=200_000, runs=8), solved)


def test_limit_and_simulations_agree_under_its_measures():
    solved, runs = limit(MODEL, points=2, tolerance=1e-4).attrs, simulate(MODEL, runs=6)
    assert_near(runs, solved)
    error = 4 * runs.start_lockdown.sem()
    assert runs.start_lockdown.mean() == pytest.approx(solved["start_lockdown"], abs=error)
