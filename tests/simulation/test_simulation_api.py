"""What the three tables promise, and that they describe the same runs."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from epilayers import InputError, Layer, Model, simulate, trajectories, transmissions
from epilayers.simulation.snapshots import snapshots
from models import HISTORIES, french, small_groups
from stats import P_LIMIT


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
    immune=st.sampled_from([0, 0.4]),
    size_exponent=st.sampled_from([0, 1]),
)
def test_a_summary_follows_from_the_record(
    history, layers, population, share, seed, immune, size_exponent
):
    model = small_groups(layers, **HISTORIES[history], immune=immune)
    if layers:
        model = model.replace_layer("home", size_exponent=size_exponent)
    initial = max(1, int(share**4 * (population - round(immune * population))))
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


def on_a_network(model):
    name = list(model.layers)[-1]
    return model.replace_layer(name, mean_degree=5)


@pytest.mark.parametrize("kind", [lambda model: model, on_a_network])
@pytest.mark.parametrize("immune", [0, 0.15])
def test_trajectories_are_those_of_the_summaries(immune, kind):
    model = kind(small_groups(latent_rate=1, immune=immune))
    same = {"population": 2000, "runs": 12, "seed": 3}
    summary = simulate(model, **same)
    table = trajectories(model, times=[0, *summary.peak_time, np.inf], **same, cores=2)
    assert table[list("seir")].sum(axis=1).to_numpy() == pytest.approx(1)
    assert table.groupby("run").i.max().tolist() == summary.peak_size.tolist()
    assert table.groupby("run").cumulative.last().tolist() == summary.final_size.tolist()
    assert table.groupby("run").r.last().to_numpy() == pytest.approx(summary.final_size + immune)
    assert table.cumulative.to_numpy() == pytest.approx(1 - immune - table.s)
    start = {"run": 0, "t": 0, "s": 0.9995 - immune, "e": 0, "i": 0.0005, "r": immune}
    assert list(table) == [*start, "cumulative"]
    assert table.iloc[0].tolist() == pytest.approx([*start.values(), 0.0005])


@pytest.mark.parametrize("kind", [lambda model: model, on_a_network])
def test_exactly_the_immune_escape_an_overwhelming_epidemic(kind):
    model = kind(french(1e6, 1e6, 1e6, immune=0.3337))
    assert (simulate(model, population=1000, runs=50, initial=3).final_size == 0.666).all()
    assert (simulate(model, population=1000, initial=666).final_size == 0.666).all()
    with pytest.raises(InputError, match=r"initial is 667; .* 1 to 666, as immune is 0\.3337, "):
        simulate(model, population=1000, initial=667)
    with pytest.raises(InputError, match="leaves nobody to infect"):
        simulate(model.replace(immune=0.99), population=10)


@pytest.mark.parametrize(
    ("population", "initial", "least"),
    [(100, 1, 3), (34, 1, 1), (33, 1, 1), (100, 2, 4), (100, 9, 4)],
)
def test_an_outbreak_takes_new_infections(population, initial, least):
    model = Model(general_rate=0.9, recovery_rate=1)
    runs = simulate(model, population=population, initial=initial, runs=2000)
    new = (runs.infected_general * population).round()
    assert {0, least - 1, least} <= set(new)
    assert runs.outbreak.equals(new >= least)


@pytest.mark.parametrize("function", [simulate, partial(trajectories, times=[1]), transmissions])
def test_a_path_stands_for_its_model(function, tmp_path):
    (model := french(immune=0.1)).save(path := tmp_path / "model.yaml")
    for each in (path, str(path)):
        assert function(each, population=300, initial=9).equals(
            function(model, population=300, initial=9)
        )
    with pytest.raises(InputError, match=r"model is \{'general_rate'"):
        function({"general_rate": 1}, population=300)


@pytest.mark.parametrize("times", [pd.Series([1, 2.5], [7, 8]), pd.Index([1, 2.5]), (1, 2.5)])
def test_times_are_the_values_of_a_series_or_an_index(times):
    assert trajectories(french(), population=100, times=times).t.tolist() == [1, 2.5]


@pytest.mark.parametrize(
    "times",
    [
        {1: 5.0},
        pd.DataFrame([[5.0, 6.0]]),
        "123",
        b"123",
        np.array([1, 2], "timedelta64[ns]"),
        pd.date_range("2020-01-01", periods=2),
        5,
    ],
)
def test_times_that_would_be_misread_are_refused(times):
    with pytest.raises(InputError, match=r"times is .*; it must be a list of numbers"):
        trajectories(french(), population=100, times=times)


def test_aligned_runs_cross_the_level_at_time_zero():
    same = {"population": 2000, "runs": 40, "seed": 3}
    table = trajectories(french(), times=[-1e-9, 0], align=0.02, **same)
    reached = simulate(french(), **same).query("peak_size >= 0.02")
    assert 0 < len(reached) < 40
    assert table.run.unique().tolist() == reached.run.tolist()
    assert (table.i * 2000).round().tolist() == [39, 40] * len(reached)
    assert trajectories(french(), times=[0], align=1, **same).empty


@pytest.mark.parametrize("immune", [0, 0.2])
def test_snapshots_account_for_everyone(immune):
    found = 0
    for cases, time, sizes, susceptible in snapshots(
        french(immune=immune), population=2000, prevalence=0.01, runs=20
    ):
        found, infected = found + 1, cases.infection <= time
        assert np.sum((cases.onset <= time) & (time < cases.recovery)) == 20
        for size, left, groups in zip(sizes, susceptible, cases.groups[infected].T, strict=True):
            others = size - left - np.bincount(groups, minlength=len(size))
            assert (size.sum(), others.sum(), others.min()) == (2000, 2000 * immune, 0)
    assert found == 20


def test_a_snapshot_does_not_depend_on_whom_the_epidemic_reaches_later():
    """At its start, the susceptibles of a group of 4 are binomial."""
    layers = {"a": Layer(rate=3, sizes=[0, 0, 0, 1])}
    model = Model(general_rate=1, recovery_rate=1, immune=0.3, layers=layers)
    starts = snapshots(model, population=4000, prevalence=0.005, runs=50, initial=20)
    counts = sum(np.bincount(start.susceptible[0]) for start in starts)
    assert stats.chisquare(counts, 50_000 * stats.binom.pmf(range(5), 4, 0.695)).pvalue > P_LIMIT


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
