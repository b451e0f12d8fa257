"""The exact risk against runs, and the reproduction numbers side by side."""

import numpy as np
import pandas as pd
import pytest

from epilayers import Layer, Model, analyze
from epilayers.papers.beyond.outbreak_risk import risk_claims, risk_parts, with_risk
from epilayers.papers.beyond.reproduction_numbers import number_claims, number_table
from epilayers.papers.beyond.risk_values import risk_table
from epilayers.papers.footprint.runs import run_settings
from epilayers.papers.footprint.settings import Label
from epilayers.plots.beyond import risk as plots

POPULATION = 10_000


def models(scale=1.0):
    layers = {"household": Layer(rate=0.5 * scale, sizes="france")}
    plain = Model(general_rate=scale, recovery_rate=1, layers=layers)
    yield Label("sir", 1.0, "A", 0), plain
    yield Label("sir", 1.0, "A", 1), plain.replace(general_rate=0.3)
    yield Label("gamma", 0.5, "A", 0), plain.replace(infectious_shape=0.5)
    yield Label("seir", 2.0, "A", 0), plain.replace(latent_rate=2)
    yield Label("sublinear", 0.5, "A", 0), plain.replace(local_exponent=0.5)


@pytest.fixture(scope="module")
def runs():
    return pd.DataFrame(run_settings(models(), POPULATION, runs=1000, seed=1))


def verdicts(runs, exact):
    return [x.verdict for x in risk_claims(with_risk(runs, exact, POPULATION), POPULATION)]


def test_the_verdicts_hold_for_the_right_values_and_fail_for_wrong_ones(runs):
    exact = risk_table(models())
    assert verdicts(runs, exact) == [True, True]
    assert verdicts(runs, risk_table(models(scale=1.05)))[1] is False
    assert verdicts(runs, exact.assign(exact_probability=exact.exact_final_size))[0] is False
    assert verdicts(runs[runs.run < 50], exact) == [None, None]


def test_the_figure_holds_every_run_with_linear_rates(runs):
    parts = risk_parts(with_risk(runs, risk_table(models()), POPULATION))
    linear = runs[runs.family != "sublinear"]
    assert (parts[""].runs.sum(), parts["sizes"].runs.sum()) == (4000, linear.outbreak.sum())
    assert parts[""][parts[""].near_threshold].exact.tolist() == [0]
    assert len(plots.outbreak_risk(*parts.values()).axes) == 4


def test_the_numbers_agree_without_groups_and_part_with_them():
    grouped = next(models())[1]
    table = number_table({"1": Model(general_rate=2, recovery_rate=1), "2": grouped})
    assert np.allclose(table.iloc[0, 1:].tolist(), [2, 2, 2, 0.5, 0.5, 0])
    assert table.basic_reproduction_number[1] == analyze(grouped).basic_reproduction_number
    assert next(number_claims(table)).verdict is True
    assert next(number_claims(table.assign(reproduction_number=1.01))).verdict is False
