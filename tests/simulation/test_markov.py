"""The simulator without clocks, against the one with them. ``test_law`` has Gillespie."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from epilayers import Layer, Model, simulate
from epilayers.simulation.markov.simulator import MarkovSimulator
from epilayers.simulation.replicates import Replicates, run_seeds
from epilayers.simulation.simulator import Simulator
from models import french, small_groups
from stats import assert_same_law, assert_same_mean

MODELS = {
    "covid": french(1, 11.852, 0.00906),
    "influenza": french(),
    "sublinear": french(1, 11.852, 0.05, local_exponent=0.5),
}


@pytest.mark.parametrize("model", [small_groups(), small_groups(local_exponent=0.5), french()])
def test_it_runs_the_markov_models_of_the_other_tests(model):
    assert Replicates(model, 24, 1).simulator_class() is MarkovSimulator


@pytest.mark.parametrize(
    "model",
    [
        french(latent_rate=1),
        french(infectious_shape=2),
        french(immune=0.1),
        french().replace_layer("household", size_exponent=1),
        french().replace_layer("workplace", mean_degree=5),
        french(measures={"half": {"start": 1, "scale": {"general": 0.5}}}),
        french(household=1000),
        french(workplace=1),
        small_groups(1),
        small_groups(3),
    ],
)
def test_it_leaves_the_other_models_alone(model):
    assert Replicates(model, 24, 1).simulator_class() is not MarkovSimulator


def summaries(kind, model, seed):
    return np.hstack(kind(model, 5000, 50).summaries(run_seeds(seed, 2000))[:2]).T


def assert_same_columns(ours, theirs, compare=assert_same_law):
    for one, other in zip(ours, theirs, strict=True):
        compare(one, other)


@pytest.mark.parametrize("name", MODELS)
def test_long_blocks_of_ticks_keep_the_law(name):
    model = MODELS[name]
    theirs = summaries(Simulator, model, 1)
    assert_same_columns(summaries(MarkovSimulator, model, 2), theirs)
    wrong = [model.replace(general_rate=1.05 * model.general_rate)]
    wrong += [model.replace(recovery_rate=1.05)]
    wrong += [model.replace_layer(key, rate=1.05 * x.rate) for key, x in model.layers.items()]
    for each in wrong:
        with pytest.raises(AssertionError):
            assert_same_columns(summaries(MarkovSimulator, each, 2), theirs, assert_same_mean)


def trees(kind, model, seed):
    """For each run: the mean generation time by route, and the spread of periods and offspring."""
    simulator, rows = kind(model, 1000, 50, record=True), []
    for each in run_seeds(seed, 600):
        cases = simulator.cases(each)
        route, infector = cases.layer[50:], cases.infector[50:]
        generation = cases.infection[50:] - cases.infection[infector]
        periods = cases.recovery - cases.onset
        rows.append(
            [
                *(generation[route == one].mean() for one in range(3)),
                periods.mean(),
                periods.std(),
                np.bincount(infector, minlength=len(periods)).var(),
            ]
        )
    return pd.DataFrame(rows).to_numpy().T


@pytest.mark.parametrize("name", ["influenza", "sublinear"])
def test_infectors_that_are_drawn_afterwards_keep_the_law(name):
    model = MODELS[name]
    assert_same_columns(trees(MarkovSimulator, model, 3), trees(Simulator, model, 4))


RATES = st.sampled_from([0, 1e-9, 0.02, 0.5, 3, 50])


@given(
    rates=st.tuples(RATES, RATES, RATES),
    sizes=st.tuples(st.integers(1, 8), st.integers(1, 8)),
    population=st.integers(1, 300),
    exponent=st.sampled_from([0.1, 1]),
)
def test_tokens_stay_within_their_room(rates, sizes, population, exponent):
    layers = {
        name: Layer(rate=rate, sizes={size: 1})
        for name, rate, size in zip("ab", rates, sizes, strict=False)
    }
    model = Model(general_rate=rates[2], recovery_rate=1, local_exponent=exponent, layers=layers)
    assume(MarkovSimulator.suits(model, population))
    simulator = MarkovSimulator(model, population, max(population // 2, 1))
    owner, unused = simulator._run.tokens.owner, 2**32 - 1
    owner[:] = unused
    counts, times, _ = simulator.summaries(run_seeds(0, 5))
    assert (owner[:, 2 * population + 4 :] == unused).all()
    assert np.isfinite(times).all()
    assert not counts[:, [2, 3, 1]][:, np.equal(rates, 0)].any()


def test_a_lone_case_lasts_an_exponential_time():
    runs = simulate(french(0, 0, 0, recovery_rate=2), population=10, runs=20_000)
    assert_same_law(runs.duration, np.random.default_rng(1).exponential(0.5, 200_000))
