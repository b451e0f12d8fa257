"""The tables of a user's own model."""

import pytest

from epilayers import Layer, Model, analyze, telework
from epilayers.plots.studies import telework_curves
from epilayers.studies.epidemics import Runs, runs_and_limit
from epilayers.studies.tables import summary
from models import french

LAYERS = {"workplace": Layer(rate=1, sizes=[1, 1, 1, 1], size_exponent=1)}
MODEL = Model(general_rate=2, recovery_rate=1, immune=0.3, layers=LAYERS)


def test_the_summary_has_the_risk_and_the_runs_agree_with_it():
    values = summary(MODEL, Runs(2000, 1000, seed=0), 1, {}).set_index("quantity").value
    exact = analyze(MODEL)
    assert values["basic_reproduction_number"] == exact.basic_reproduction_number
    assert values["critical_immunity"] == exact.critical_immunity
    assert values["attack_rate_workplace"] == exact.attack_rates["workplace"]
    assert values["outbreak_chance"] == pytest.approx(values["outbreak_probability"], abs=0.05)


def test_a_value_with_no_formula_is_an_empty_cell():
    values = summary(MODEL.replace(local_exponent=0.5), Runs(200, 2, seed=0), 1, {})
    assert values.value.dtype == float
    assert "outbreak_probability" in set(values.quantity[values.value.isna()])


def test_runs_and_limit_start_alike_among_the_immune():
    runs, curve, *_ = runs_and_limit(MODEL.replace(epsilon=0.01), Runs(1000, 2, seed=0))
    for table in (runs, curve):
        assert table[["s", "i", "r"]].iloc[0].tolist() == pytest.approx([0.69, 0.01, 0.3])


def test_the_telework_figure_shows_the_chance_of_an_outbreak():
    found = telework(MODEL, outbreak_probability=True)
    assert "outbreak" in telework_curves(found.curves, found.least).axes[-1].get_ylabel()


def test_a_studys_runs_follow_its_exact_values_and_its_limit():
    model = french()
    values = summary(model, Runs(10_000, 200, seed=1), 1, {}).set_index("quantity").value
    assert values.mean_outbreak_final_size == pytest.approx(values.final_size, abs=0.01)
    runs, limit, *_ = runs_and_limit(model.replace(epsilon=0.01), Runs(50_000, 10, seed=1))
    assert runs.groupby("t").s.mean().to_numpy() == pytest.approx(limit.s, abs=0.01)
