"""Random models with measures, against a plain solver and large simulations.

benchmarks/limit_errors.py does the same for many more.
"""

from functools import cache

import numpy as np
import pytest

from epilayers import Model, limit, trajectories
from models import french
from plain_limit import END, EPSILON, PlainLimit, drawn_model, gap

TIMES = np.linspace(0, END, 601)


@cache
def solved(seed):
    keys = drawn_model(seed)
    return Model(**keys), *PlainLimit(keys, EPSILON).solve(TIMES)


@pytest.mark.parametrize("seed", range(8))  # one of each kind of start and end
def test_the_limit_is_within_its_stated_error(seed):
    model, plain, spells = solved(seed)
    table = limit(model, epsilon=EPSILON, times=TIMES)
    assert gap(table, plain) <= table.attrs["error"] < 0.01
    ours = [spell for spell in table.attrs["in_force"] if spell[1] < END]
    assert [spell[0] for spell in ours] == [spell[0] for spell in spells]
    times = [np.clip([spell[1:] for spell in each], 0, END) for each in (ours, spells)]
    np.testing.assert_allclose(*times, atol=0.01)


@pytest.mark.parametrize("seed", [1, 3, 7])  # a long lockdown, and both ways to repeat
def test_the_ensemble_is_within_its_stated_error(seed):
    model, plain, _ = solved(seed)
    table = limit(model, epsilon=EPSILON, times=TIMES, method="ensemble", tolerance=0.01)
    assert gap(table, plain) <= table.attrs["error"] < 0.05


@pytest.mark.parametrize(
    "ending",
    [
        {
            "end": {"infectious": 0.02},
            "scale": {"general": 0.2, "household": 0.5, "workplace": 0.2},
        },
        {"duration": 3.5, "repeat": True, "scale": {"workplace": 0.6}},
        {"duration": 3.5, "repeat": "always", "scale": {"workplace": 0.6}},
    ],
)
def test_large_simulations_switch_as_the_limit_does(ending):
    """One person's jitter about a threshold must not end a measure, or start it again."""
    model = french(0.8, 0.64, 0.012, measures={"stop": {"start": {"infectious": 0.02}, **ending}})
    table = limit(model, epsilon=0.01, times=TIMES)
    runs = trajectories(model, population=300_000, initial=3000, runs=3, times=TIMES)
    assert len(runs.attrs["in_force"]) == 3 * len(table.attrs["in_force"])
    assert gap(runs.groupby("t").mean(), table[["s", "i"]]) < 0.01


def test_the_ensembles_error_covers_a_threshold_that_is_only_just_cleared():
    """The share infectious rises by 0.4% after the start, which is enough to end the measure."""
    level, scale = {"infectious": 0.02}, {"general": 0.2, "workplace": 0.2}
    model = french(
        0.8, 0.64, 0.012, measures={"stop": {"start": level, "end": level, "scale": scale}}
    )
    exact = limit(model, epsilon=0.01, times=TIMES)
    table = limit(model, epsilon=0.01, times=TIMES, method="ensemble", tolerance=0.01)
    assert exact.attrs["end_stop"] < 1 and gap(table, exact[["s", "i"]]) <= table.attrs["error"]
