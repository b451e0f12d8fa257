"""Fits to household studies, against published values and against the simulator."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

from epilayers import InputError, Model, fit
from epilayers.fitting.file import as_problem
from epilayers.fitting.likelihood import Likelihood
from epilayers.fitting.search import maximise
from fit_coverage import measure, summary
from fit_data import household_study
from shared_data import ROOT, shared_file

TECUMSEH = ROOT / "examples" / "fit_households.csv"
RANGES = {"household.rate": (0.001, 5), "escape": (0, 1)}


def disease(mean, shape, rate=0.1):
    layers = {"household": {"rate": rate, "sizes": "france"}}
    return Model(general_rate=0, recovery_rate=1 / mean, infectious_shape=shape, layers=layers)


def fitted(model, table, parameters=RANGES):
    return fit({"model": model, "households": {"table": table}, "parameters": parameters})


def reed_frost(rows, chance):
    """The log-likelihood of final sizes, generation by generation."""

    def law(susceptible, cases, more):
        if cases == 0:
            return float(more == 0)
        escape = (1 - chance) ** cases
        return sum(
            math.comb(susceptible, k)
            * (1 - escape) ** k
            * escape ** (susceptible - k)
            * law(susceptible - k, k, more - k)
            for k in range(more + 1)
        )

    return sum(count * math.log(law(*household)) for *household, count in rows)


def test_tecumseh():
    """The data and the period of Addy, Longini and Haber (1991); values by a separate program."""
    result = fitted(disease(4.1, 2), TECUMSEH)
    assert result.estimates.value.round(4).to_dict() == {"household.rate": 0.0446, "escape": 0.8674}
    assert result.warnings.empty
    assert result.households.fitted.sum() == pytest.approx(567)


def test_the_common_cold_as_the_package_chainbinomial_has_it():
    table = shared_file("inputs/households_common_cold.csv")
    result = fitted(disease(1, 1e6), table, {"household.rate": (0.001, 5)})
    value, low, high = -np.expm1(-result.estimates.loc["household.rate"])
    assert value == pytest.approx(0.1113308, abs=5e-8)
    # Its published ends lie where this likelihood has those of a 97.5% interval.
    rows = pd.read_csv(table).to_numpy()
    drops = [
        2 * (reed_frost(rows, value) - reed_frost(rows, x)) for x in (low, high, 0.1007, 0.1226)
    ]
    assert drops[:2] == pytest.approx([3.841] * 2, abs=0.01)
    assert drops[2:] == pytest.approx([5.024] * 2, abs=0.05)


def test_pairs_give_the_binomial_estimate_and_its_likelihood_ratio_interval():
    table = pd.DataFrame(
        {"susceptibles": 1, "index": 1, "infected": [0, 1], "households": [70, 30]}
    )
    rates = fitted(disease(1, 1), table, {"household.rate": (0.001, 5)}).estimates.iloc[0]
    chances = rates / (1 + rates)
    fall = 30 * np.log(0.3 / chances) + 70 * np.log(0.7 / (1 - chances))
    assert chances.value == pytest.approx(0.3, abs=1e-6)
    assert [fall.low, fall.high] == pytest.approx([1.9207] * 2, abs=0.01)


@pytest.mark.parametrize("shape", [0.5, 3])
def test_a_large_simulated_study_gives_its_rate(shape):
    model, kinds = disease(4, shape, rate=0.08), {(2, 0): 40_000, (4, 0): 40_000, (3, 1): 40_000}
    result = fitted(model, household_study(model, kinds, 0.85, np.random.default_rng(0)))
    assert result.estimates.value["household.rate"] == pytest.approx(0.08, rel=0.02)
    assert result.estimates.value["escape"] == pytest.approx(0.85, abs=0.003)
    assert result.warnings.empty


def test_intervals_cover_the_truth():
    """Of 30 right intervals, under 25 hold with a chance of 0.3%."""
    estimates, _ = measure("households", range(30))
    assert summary(estimates).coverage[list(RANGES)].min() >= 25 / 30
    rates = estimates[estimates.parameter == "household.rate"]
    half_width = np.log(rates.high / rates.low).mean() / 2
    assert 0.65 < half_width / 1.96 / np.log(rates.value).std() < 1.5


def test_a_rate_and_a_period_are_a_ridge():
    result = fitted(disease(4.1, 2), TECUMSEH, RANGES | {"recovery_rate": (0.05, 1)})
    (ridge,) = result.warnings[result.warnings.kind == "ridge"].parameters
    assert set(ridge.split(", ")) == {"household.rate", "recovery_rate"}


def test_a_number_that_the_data_do_not_touch_is_unidentified():
    result = fitted(disease(4.1, 2), TECUMSEH, RANGES | {"general_rate": (0.1, 1)})
    assert result.warnings[["kind", "parameters"]].to_numpy().tolist() == [
        ["unidentified", "general_rate"]
    ]
    assert result.estimates.loc["general_rate", ["low", "high"]].tolist() == [0.1, 1]


def test_an_estimate_at_the_end_of_its_range_is_flagged():
    result = fitted(disease(4.1, 2), TECUMSEH, RANGES | {"household.rate": (0.001, 0.04)})
    assert math.isclose(result.estimates.value["household.rate"], 0.04, rel_tol=1e-3)
    assert "at_bound" in set(result.warnings.kind)


def test_a_search_from_the_low_end_of_a_range_reaches_the_maximum():
    keys = {"model": disease(4.1, 2), "households": {"table": TECUMSEH}}
    likelihood = Likelihood(as_problem(keys | {"parameters": RANGES | {"escape": 0.8674}}))
    found = maximise(likelihood, np.zeros(1))
    assert likelihood.values(found.position)["household.rate"] == pytest.approx(0.0446, abs=1e-4)


def test_a_profile_lifts_another_parameter_off_the_low_end_of_its_range():
    counts = [2475, 5050, 2475]  # no sign of spread at home, so the best rate is 0
    table = pd.DataFrame({"susceptibles": 2, "infected": [0, 1, 2], "households": counts})
    result = fitted(disease(1, 1), table, {"household.rate": (0, 5), "escape": (0, 1)})
    escape = result.estimates.high["escape"]

    def fall(rate):
        none, one = escape**2, 2 * escape * (1 - escape) / (1 + rate)
        return result.log_likelihood - np.log([none, one, 1 - none - one]) @ counts

    assert minimize_scalar(fall, bounds=(0, 5)).fun == pytest.approx(1.9207, abs=0.01)


@pytest.mark.parametrize("more", [{}, {"general_rate": (0.1, 1)}])
def test_derived_values_name_the_rates_that_households_say_nothing_of(more):
    model = Model.load(ROOT / "examples" / "fit_model.yaml")
    result = fitted(model, TECUMSEH, RANGES | more)
    assert result.assumed == ("general_rate", "workplace.rate")
    assert json.loads(result.to_json())["assumed"] == ["general_rate", "workplace.rate"]
    for text in (repr(result), result.to_yaml()):
        assert "says nothing of general_rate (0." in text
        assert text.index("workplace.rate (0.004)") < text.index("reproduction_number")


def test_households_that_are_all_or_nothing_are_a_misfit():
    table = pd.DataFrame({"susceptibles": 4, "index": 1, "infected": [0, 4], "households": 100})
    result = fitted(disease(1, 20), table, {"household.rate": (0.001, 5)})
    assert "misfit" in set(result.warnings.kind)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"household.rate": (0.001, 5)}, "give the parameter escape a range"),
        (RANGES | {"housold.rate": (0, 1)}, "unknown parameter 'housold.rate'"),
        (RANGES | {"reporting": 0.1}, "reporting belongs to cases"),
        (RANGES | {"escape": (0, 2)}, "escape is 2"),
        ({"household.rate": 0.1, "escape": 0.9}, "nothing is estimated"),
    ],
)
def test_bad_parameters_are_named(parameters, message):
    with pytest.raises(InputError, match=message):
        fitted(disease(4.1, 2), TECUMSEH, parameters)
