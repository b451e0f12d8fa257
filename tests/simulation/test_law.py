"""The simulator against a plain Gillespie, against formulas, and against published runs."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from epilayers import analyze, simulate, trajectories
from epilayers.exact.final_size import final_size
from epilayers.simulation.general.simulator import GeneralSimulator
from epilayers.simulation.replicates import Replicates, run_seeds
from epilayers.simulation.simulator import Simulator
from models import HISTORIES, french, limit_paper, small_groups
from reference_simulator import reference_runs
from shared_data import shared_file
from stats import Z_LIMIT, assert_same_law, assert_same_mean, z_score

pytestmark = pytest.mark.xdist_group("law")  # the reference simulator compiles once

POPULATION, REFERENCE_RUNS, RUNS = 24, 60_000, 120_000


def both(model, initial=1):
    ours = simulate(model, population=POPULATION, runs=RUNS, initial=initial, seed=1)
    return ours, reference_runs(model, POPULATION, REFERENCE_RUNS, initial, seed=2)


def assert_same_runs(ours, reference):
    assert_same_mean(ours.final_size > 0.3, reference.final_size > 0.3, "outbreak chance")
    for compare in (assert_same_mean, assert_same_law):  # a wrong model fails the quick one
        for column in reference.columns.drop("outbreak"):
            compare(ours[column], reference[column], column)


@pytest.mark.parametrize(("layers", "initial"), [(0, 1), (1, 1), (3, 1), (2, 5)])
def test_any_number_of_layers_agrees_with_gillespie(layers, initial):
    assert_same_runs(*both(small_groups(layers), initial))


@pytest.mark.parametrize("history", HISTORIES)
def test_each_natural_history_agrees_with_gillespie(history):
    assert_same_runs(*both(small_groups(**HISTORIES[history])))


@pytest.mark.parametrize("history", ["sir", "sublinear"])
def test_clocks_agree_with_gillespie_where_they_are_not_the_first_choice(history, monkeypatch):
    monkeypatch.setattr(Replicates, "simulator_class", lambda _: Simulator)
    assert_same_runs(*both(small_groups(**HISTORIES[history])))


def with_keys(exponents=(), **keys):
    """``small_groups``, with a size exponent for its first layers."""
    model = small_groups(max(len(exponents), 2), **keys)
    for (name, layer), exponent in zip(model.layers.items(), exponents, strict=False):
        rate = layer.rate * (layer.sizes.largest - 1) ** exponent
        model = model.replace_layer(name, rate=rate, size_exponent=exponent)
    return model


_TOGETHER = {"latent_rate": 1.5, "latent_shape": 3.3, "immune": 0.2}
KEYS = {
    "latent_shape": with_keys(latent_rate=1.5, latent_shape=0.4),
    "size_exponent": with_keys([2, 0]),
    "immune": with_keys(immune=0.3),
    "together": with_keys([1, 0.6, 1.5], **_TOGETHER),
    "together_sublinear": with_keys([1, 0.6], **_TOGETHER, local_exponent=0.4),
}


@pytest.mark.parametrize("keys", KEYS)
def test_latency_size_exponents_and_immunity_agree_with_gillespie(keys, monkeypatch):
    model = KEYS[keys]
    ours, reference = both(model, initial=2)
    assert_same_runs(ours, reference)
    if keys == "together":
        wrong = model.replace_layer("home", rate=1.05 * model.layers["home"].rate)
        with pytest.raises(AssertionError):
            assert_same_runs(
                simulate(wrong, population=POPULATION, runs=RUNS, initial=2), reference
            )
    if keys.startswith("together"):
        monkeypatch.setattr(Replicates, "simulator_class", lambda _: GeneralSimulator)
        assert_same_runs(simulate(model, population=POPULATION, runs=10_000, initial=2), reference)


@pytest.mark.parametrize("history", ["sir", "seir"])
def test_the_comparison_sees_a_five_percent_error_in_any_rate(history):
    model = small_groups(**HISTORIES[history])
    reference = reference_runs(model, POPULATION, REFERENCE_RUNS, seed=2)
    wrong = [
        model.replace(**{key: 1.05 * getattr(model, key)})
        for key in ("general_rate", "recovery_rate", *HISTORIES[history])
    ]
    wrong += [model.replace_layer(name, rate=1.05 * x.rate) for name, x in model.layers.items()]
    for each in wrong:
        with pytest.raises(AssertionError):
            assert_same_runs(simulate(each, population=POPULATION, runs=RUNS, seed=1), reference)


@pytest.mark.parametrize("history", ["sir", "seir_sublinear"])
def test_the_french_laws_agree_with_gillespie_in_a_larger_population(history):
    model = french(1, 11.852, 0.00906, **HISTORIES[history])
    ours = simulate(model, population=200, runs=10_000, seed=3)
    reference = reference_runs(model, 200, 2_000, seed=4)
    assert_same_mean(ours.outbreak, reference.outbreak, "outbreak chance")
    assert_same_runs(ours[ours.final_size > 0.3], reference[reference.final_size > 0.3])


@cache
def as_in_the_limit_paper(general, household, workplace, epsilon, t_max):
    """Its runs have 10,000 people, and their peaks are read off 1,000 times."""
    model, times = limit_paper(general, household, workplace), np.linspace(0, t_max, 1000)
    initial = round(epsilon * 10_000)
    ours = trajectories(model, population=10_000, times=times, runs=400, initial=initial)
    peaks = ours.loc[ours.groupby("run").i.idxmax()]
    return {"s_at_t_max": ours[ours.t == t_max].s, "peak_size": peaks.i, "peak_time": peaks.t}


# The mean and standard deviation of 50 runs, from the data of M. Kubasch's limit paper
# (github.com/m-kubasch/household-workplace-model, CC BY 4.0).
PUBLISHED = {
    (0.125, 1.5, 0.00115, 0.01, 60): [(0.08912, 0.00495), (0.33271, 0.00820), (14.640, 0.671)],
    (0.03, 0.05, 0.0015, 0.01, 400): [(0.71675, 0.03621), (0.02238, 0.00465), (54.38, 20.24)],
}


def distance(setting, published):
    pairs = zip(as_in_the_limit_paper(*setting).values(), published, strict=True)
    return max(abs(x.mean() - mean) / np.hypot(x.sem(), sd / 50**0.5) for x, (mean, sd) in pairs)


def test_the_limit_papers_runs_have_our_means():
    """The first setting shows a 5% error in β. The second, near the threshold, is too noisy to."""
    for setting, published in PUBLISHED.items():
        assert distance(setting, published) < Z_LIMIT
    (general, *rest), published = next(iter(PUBLISHED.items()))
    assert distance((1.05 * general, *rest), published) > Z_LIMIT


def test_the_limit_papers_runs_have_our_law():
    published = pd.read_csv(shared_file("reference/simulated_runs.csv"))
    keys = ["general_rate", "household_rate", "workplace_rate", "epsilon", "t_max"]
    for setting, theirs in published.groupby(keys):
        for column, ours in as_in_the_limit_paper(*setting).items():
            assert_same_law(ours, theirs[column], column)


@pytest.mark.parametrize("history", ["sir", "seir", "gamma_half", "seir_gamma"])
def test_large_epidemics_have_the_exact_final_size(history):
    model = french(**HISTORIES[history])
    runs = simulate(model, population=100_000, runs=30, initial=1000, seed=5)
    assert_same_mean(runs.final_size, final_size(model, 0.01))
    wrong = model.replace_layer("household", rate=1.05 * 0.653)
    assert abs(z_score(runs.final_size, final_size(wrong, 0.01))) > Z_LIMIT


@pytest.mark.parametrize("history", HISTORIES)
def test_early_growth_is_the_computed_growth_rate(history):
    """From the 1,000th case to the 10,000th among 20 million, where depletion costs about 0.1%.

    The rate is read from the new cases in the two halves of that time. The running total would
    bias it, as it is an exponential plus a constant of the order of the initial cases.
    """
    model = french(1, 1.5, 0.012, **HISTORIES[history])
    simulator = Simulator(model, population=20_000_000, initial=30, record=True, stop_after=10_001)
    rates = []
    for seed in run_seeds(6, 50):
        (first, second), edges = np.histogram(simulator.cases(seed).infection[1_000:], bins=2)
        rates.append(np.log(second / first) / (edges[1] - edges[0]))
    expected = analyze(model).growth_rate
    assert_same_mean(rates, expected)
    assert abs(z_score(rates, 1.05 * expected)) > Z_LIMIT
