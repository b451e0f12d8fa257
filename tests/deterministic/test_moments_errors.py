"""The error that the method of moments states, where that method is weakest."""

import logging

import numpy as np
import pytest
from scipy.special import gammaincc

from epilayers import Model, limit
from epilayers.deterministic.moments.phases import group_period

SHARES = ["s", "e", "i", "r"]
TRIPLES = {"household": {"rate": 0.16, "sizes": [1, 1, 1]}}


def both_ways(model, counted=None, exactly=1e-9, **asked):
    """The moments' table, and its largest gap from the ODE, which counts every phase."""
    asked = {"epsilon": 0.001, "t_max": 600, "points": 2401, **asked}
    table = limit(model, method="moments", **asked)
    right = limit(counted or model, method="ode", **{**asked, "tolerance": exactly})
    return table, (table[SHARES] - right[SHARES]).abs().max().max()


def locked_down(duration, scale, **keys):
    lockdown = {"start": 10, "duration": duration, "scale": scale}
    return Model(general_rate=0.35, measures={"lockdown": lockdown}, **keys)


@pytest.mark.parametrize("shape", [0.05, 0.5, 1.001, 2.5, 7.3, 20.000001, 43.5, 1e6])
def test_a_groups_period_has_the_gamma_laws_transform(shape):
    generator, entry = group_period(shape)
    for rate in np.geomspace(0.01, 1e4, 25):
        time = np.linalg.solve(rate * np.eye(len(entry)) - generator, entry).sum()
        assert 1 - rate * time == pytest.approx((1 + rate / shape) ** -shape, abs=1e-8)


@pytest.mark.parametrize("shape", [0.4, 2.5, 50.5])
def test_the_last_initial_cases_have_the_gamma_laws_tail(shape):
    """Nobody is infected until the measure ends, so the cases left are the law's survival."""
    stop = {"end": 100, "scale": {"general": 0}}
    model = Model(general_rate=2, recovery_rate=1, infectious_shape=shape, measures={"stop": stop})
    times = np.array([0.01, 0.5, 1, 2, 4])
    table = limit(model, method="moments", epsilon=0.01, times=times, tolerance=1e-8)
    assert table.i.to_numpy() == pytest.approx(0.01 * gammaincc(shape, shape * times), 1e-3, 0)


def test_a_second_wave_is_not_misplaced_in_silence(caplog):
    """After six weeks, the few cases left are at the end of chains through whole households."""
    keys = {"recovery_rate": 0.25, "layers": {"household": {"rate": 0.16, "sizes": [1] * 4}}}
    model = locked_down(42, {"general": 0}, infectious_shape=20.000001, **keys)
    with caplog.at_level(logging.WARNING):
        table, gap = both_ways(model, model.replace(infectious_shape=20), exactly=1e-5)
    assert gap < table.attrs["truncation_error"]
    assert gap < 1e-3 or "may be wrong by" in caplog.text


def test_a_second_wave_is_not_lost_in_silence(caplog):
    scale, pairs = {"general": 0, "household": 0}, {"household": {"rate": 0.16, "sizes": [1, 1]}}
    model = locked_down(14, scale, recovery_rate=0.25, infectious_shape=50, layers=pairs)
    with caplog.at_level(logging.WARNING):
        table, gap = both_ways(model)
    assert table.attrs["final_size"] > 0.5
    assert gap < table.attrs["truncation_error"]
    assert gap < 1e-3 or "may be wrong by" in caplog.text


@pytest.mark.parametrize("scale", [{"general": 0}, {"general": 0.1, "household": 0}])
def test_stages_come_through_a_deep_trough(scale):
    """The ODE gets the same disease in the older keys."""
    older = {"latent_rate": 0.5, "latent_shape": 4, "recovery_rate": 0.25, "infectious_shape": 8}
    stages = {
        "latent": {"mean": 2, "shape": 4, "next": "early"},
        "early": {"mean": 1.5, "shape": 3, "infectivity": 1, "next": "late"},
        "late": {"mean": 2.5, "shape": 5, "infectivity": 1},
    }
    model, counted = (
        locked_down(35, scale, layers=TRIPLES, **x) for x in ({"stages": stages}, older)
    )
    table, gap = both_ways(model, counted)
    assert table.i[table.t < 100].min() < 1e-6
    assert gap < table.attrs["error"] < 2e-3


@pytest.mark.parametrize(
    ("keys", "epsilon"),
    [
        ({"infectious_shape": 50}, 0.05),
        ({"infectious_shape": 10, "latent_rate": 0.25, "latent_shape": 10}, 0.2),
        ({"infectious_shape": 4, "latent_rate": 0.25, "latent_shape": 25}, 1e-3),
        ({"infectious_shape": 4, "latent_rate": 1, "latent_shape": 4}, 1e-12),
    ],
)
def test_sharp_generations_and_long_growth_are_within_the_stated_error(keys, epsilon):
    layers = {"household": {"rate": 0.6, "sizes": [0, 1, 1]}}
    model = Model(general_rate=1.2, recovery_rate=1, layers=layers, **keys)
    table, gap = both_ways(model, epsilon=epsilon, t_max=150, points=6001)
    assert gap < table.attrs["truncation_error"] + 1e-6 < 1e-3


def test_a_nearly_fixed_period_is_within_the_stated_error():
    """A shape of 1,000 is a chain of phases, and any higher one has Legendre modes."""
    tables = []
    for shape in (1000, 1000.001):
        stages = {
            "latent": {"mean": 2, "shape": shape, "next": "ill"},
            "ill": {"mean": 1, "shape": shape, "infectivity": 1, "next": "resting"},
            "resting": {"mean": 3},
        }
        model = Model(general_rate=1.5, stages=stages)
        tables.append(limit(model, method="moments", epsilon=0.01, t_max=20, points=4001))
    assert (tables[0] - tables[1]).abs().max().max() < tables[1].attrs["error"] < 1e-4
