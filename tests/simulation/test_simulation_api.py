"""What the three tables promise, and that they describe the same runs."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epilayers import InputError, Layer, Model, simulate, trajectories, transmissions
from epilayers.simulation.snapshots import group_states
from models import HISTORIES, french, small_groups


def test_results_depend_on_the_seed_alone():
    model, size = french(), {"population": 3000, "runs": 60}
    one = simulate(model, **size, seed=7)
    pd.testing.assert_frame_equal(one, simulate(model, **size, seed=7, cores=2), check_exact=True)
    pd.testing.assert_frame_equal(one[:9], simulate(model, population=3000, runs=9, seed=7))
    assert not one.equals(simulate(model, **size, seed=8))
    assert one.duration.is_unique


@given(
    history=st.sampled_from(list(HISTORIES)),
    layers=st.integers(0, 3),
    population=st.integers(1, 400),
    share=st.floats(0, 1),
    seed=st.integers(0, 2**64 - 1),
)
def test_a_summary_follows_from_the_record(history, layers, population, share, seed):
    model = small_groups(layers, **HISTORIES[history])
    initial = max(1, int(share**4 * population))
    same = {"population": population, "initial": initial, "seed": seed}
    (summary,) = simulate(model, **same).to_dict("records")
    cases = transmissions(model, **same)

    assert len(cases) == round(summary["final_size"] * population)
    for route in ("general", *model.layers):
        assert (cases.layer == route).sum() == round(summary[f"infected_{route}"] * population)
    steps = pd.Series(np.repeat([1, -1], len(cases)), [*cases.onset_time, *cases.recovery_time])
    infectious = steps.groupby(level=0).sum().cumsum()
    assert summary["peak_size"] == infectious.max() / population
    assert summary["peak_time"] == infectious.idxmax()
    assert summary["duration"] == cases.recovery_time.max()

    later = cases[initial:].reset_index()
    infectors = cases.loc[later.infector].reset_index()
    assert cases.infection_time.is_monotonic_increasing
    assert later.infection_time.between(infectors.onset_time, infectors.recovery_time).all()
    for name, layer in model.layers.items():
        local, column = later.layer == name, f"group_{name}"
        assert later[column][local].equals(infectors[column][local])
        assert cases[column].value_counts().max() <= layer.sizes.largest


def test_trajectories_are_those_of_the_summaries():
    model, same = small_groups(latent_rate=1), {"population": 2000, "runs": 12, "seed": 3}
    summary = simulate(model, **same)
    table = trajectories(model, times=[0, *summary.peak_time, np.inf], **same, cores=2)
    assert table[list("seir")].sum(axis=1).to_numpy() == pytest.approx(1)
    assert table.groupby("run").i.max().tolist() == summary.peak_size.tolist()
    assert table.groupby("run").r.last().tolist() == summary.final_size.tolist()


def test_aligned_runs_cross_the_level_at_time_zero():
    same = {"population": 2000, "runs": 40, "seed": 3}
    table = trajectories(french(), times=[-1e-9, 0], align=0.02, **same)
    reached = simulate(french(), **same).query("peak_size >= 0.02")
    assert 0 < len(reached) < 40
    assert table.run.unique().tolist() == reached.run.tolist()
    assert (table.i * 2000).round().tolist() == [39, 40] * len(reached)
    assert trajectories(french(), times=[0], align=1, **same).empty


def test_group_states_account_for_everyone():
    states = group_states(french(), population=2000, prevalence=0.01, runs=20)
    assert states.i == pytest.approx(0.01)
    for groups in states.groups.values():
        assert groups.sum(axis=1) @ np.arange(len(groups)) == pytest.approx(states.s)
        assert groups.sum(axis=0) @ np.arange(len(groups)) == pytest.approx(states.i)


def test_a_model_with_missing_links_is_simulated_on_its_network():
    layers = {"work": Layer(rate=50, sizes=[0] * 39 + [1], mean_degree=0.5)}
    sparse = Model(general_rate=0, recovery_rate=1, layers=layers)
    complete = sparse.replace_layer("work", mean_degree=None)
    assert simulate(sparse, population=40, runs=200).final_size.mean() < 0.1
    assert simulate(complete, population=40, runs=200).final_size.mean() > 0.99


@pytest.mark.parametrize("rate", [0, 1e-9, 1e9])
def test_extreme_rates_end(rate):
    runs = simulate(french(rate, rate, rate), population=5000, runs=3, initial=2)
    assert (runs.final_size == (1 if rate > 1 else 2 / 5000)).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"population": 0}, "population is 0"),
        ({"population": 10**12}, "population is 1000000000000"),
        ({"population": 2 * 10**9, "runs": 4096, "cores": 4096}, "GB of memory"),
        ({"runs": 2.5}, "runs is 2.5"),
        ({"runs": 10**9}, "runs is"),
        ({"initial": 101}, "initial is 101"),
        ({"seed": -1}, "seed is -1"),
        ({"cores": 0}, "cores is 0"),
    ],
)
def test_impossible_requests_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        simulate(french(), **{"population": 100, **change})
