"""Fits to curves of cases, from the stochastic simulator and from the limit."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import nbinom

from epilayers import InputError, Model, fit, limit
from fit_coverage import TRUTH, fit_keys, measure, summary

LAYERS = {"household": {"rate": 0.1, "sizes": "france"}}
MODEL = Model(general_rate=0.3, recovery_rate=0.25, layers=LAYERS, origin="2024-01-01")
POPULATION, EPSILON = 1e6, 1e-4
GENERAL = {"general_rate": (0.01, 2), "epsilon": (1e-7, 0.01), "reporting": 0.1}


def mean_reports(model, days=100, step=1):
    ever = limit(model, epsilon=EPSILON, times=np.arange(0, days + 1, step)).cumulative
    return 0.1 * POPULATION * np.diff(ever)


def fitted(counts, parameters=GENERAL, model=MODEL, step=1, draws=100, **settings):
    table = pd.DataFrame({"day": step * np.arange(len(counts)), "cases": np.round(counts)})
    cases = {"table": table, "cumulative": False, "population": POPULATION, **settings}
    return fit(
        {"model": model, "cases": cases, "parameters": parameters, "draws": draws, "starts": 3}
    )


def noisy(means, seed=0):
    return np.random.default_rng(seed).negative_binomial(100, 100 / (100 + means))


@pytest.mark.parametrize(
    ("disease", "step"), [({}, 1), ({}, 7), ({"latent_rate": 0.5, "infectious_shape": 2.5}, 1)]
)
def test_the_limits_own_curve_gives_its_rates(disease, step):
    model = MODEL.replace(**disease)
    result = fitted(mean_reports(model, step=step), model=model, step=step, dates="days")
    assert result.estimates.value["general_rate"] == pytest.approx(0.3, rel=0.002)
    assert result.estimates.value["epsilon"] == pytest.approx(EPSILON, rel=0.02)


def test_the_log_likelihood_is_that_of_the_negative_binomial_law():
    result = fitted(counts := noisy(mean_reports(MODEL)))
    values = result.estimates.value
    ever = limit(result.model, epsilon=values["epsilon"], times=np.arange(101)).cumulative
    means, k = 0.1 * POPULATION * np.diff(ever), values["dispersion"]
    expected = nbinom.logpmf(counts, k, k / (k + means)).sum()
    assert result.log_likelihood == pytest.approx(expected, abs=0.01)
    assert result.warnings[result.warnings.parameters != "dispersion"].empty


def test_the_draws_of_epsilon_are_as_wide_as_its_interval():
    """Among a million people the start is 100 cases, whose luck makes most of that interval."""
    result = fitted(mean_reports(MODEL), GENERAL | {"dispersion": 1e4}, draws=400)
    _, low, high = np.log(result.estimates.loc["epsilon"])
    first, last = np.log(result.draws.epsilon.quantile([0.025, 0.975]))
    assert [first, last] == pytest.approx([low, high], abs=0.08 * (high - low))


def test_intervals_cover_the_truth_of_simulated_epidemics():
    """Of 24 right intervals, under 19 hold with a chance of 0.1%, were they independent."""
    estimates, _ = measure("cases", range(6))
    table = summary(estimates).loc[
        ["general_rate", "lockdown.scale.general", "epsilon", "reporting"]
    ]
    assert table.coverage.mean() >= 19 / 24
    assert table["median"]["general_rate"] == pytest.approx(TRUTH["general_rate"], rel=0.04)


def test_the_result_follows_the_seed_and_not_the_cores():
    keys = fit_keys("both", 0) | {"starts": 2}
    one, two = fit(keys, seed=3), fit(keys, seed=3, cores=2)
    assert one.draws.equals(two.draws)
    assert one.estimates.equals(two.estimates)


def test_early_growth_cannot_tell_the_start_from_the_reporting():
    parameters = GENERAL | {"epsilon": (1e-6, 1e-3), "reporting": (0.01, 1)}
    warnings = fitted(noisy(mean_reports(MODEL, days=15)), parameters).warnings
    assert any({"epsilon", "reporting"} <= set(x.split(", ")) for x in warnings.parameters)


def test_a_lockdown_that_the_model_lacks_is_a_misfit():
    locked = MODEL.replace(measures={"stop": {"start": 30, "end": 60, "scale": {"general": 0.2}}})
    assert "misfit" in set(fitted(noisy(mean_reports(locked))).warnings.kind)


def test_a_weekday_effect_is_pointed_out_and_then_estimated():
    factors = np.array([1.3, 1.2, 1.1, 1.1, 1.1, 0.7, 0.5])  # time 0 is a Monday
    counts = noisy(mean_reports(MODEL, days=98) * np.tile(factors, 14))
    assert fitted(counts).warnings.message.str.contains("set weekday: true").any()
    result = fitted(counts, weekday=True)
    assert list(result.weekdays.values()) == pytest.approx(factors, rel=0.15)
    assert next(iter(result.weekdays)) == "Monday"


def test_the_draws_of_a_short_series_with_weekdays_are_as_wide_as_its_interval():
    """Eight numbers from 24 counts overestimate the dispersion. Each must allow for that once."""
    counts = noisy(1000 * mean_reports(MODEL, days=24))
    parameters = GENERAL | {"reporting": 1}
    result = fitted(counts, parameters, draws=500, weekday=True, population=100 * POPULATION)
    _, low, high = result.estimates.loc["general_rate"]
    first, last = result.draws.general_rate.quantile([0.025, 0.975])
    assert last - first == pytest.approx(high - low, rel=0.15)


def test_a_limit_that_must_be_sampled_is_refused_by_name():
    spell = {
        "start": 5,
        "end": 9,
        "telework": {"layer": "household", "strategy": "cap", "rate": 0.5},
    }
    model = MODEL.replace(infectious_shape=2.5, measures={"spell": spell})
    with pytest.raises(InputError, match=r"measures\.spell\.telework"):
        fitted(mean_reports(MODEL), model=model)
