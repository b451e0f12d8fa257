"""Formulas, limit and simulators agree under immunity, size exponents and gamma latency."""

import numpy as np
import pytest

from epilayers import limit, simulate, trajectories
from epilayers.exact.final_size import final_size
from epilayers.exact.reproduction import growth_rate
from limit_equations import scaled_groups
from models import small_groups
from reference_simulator import reference_runs
from stats import Z_LIMIT, assert_same_mean, z_score

MODELS = {
    "immune": small_groups(3, immune=0.2),
    "size_exponent": scaled_groups(2, 0.7).replace(recovery_rate=2),
    "both": scaled_groups(2, immune=0.3),
}


def faster(model, factor=1.05):
    """The power of a test is shown on this model: one rate is 5% off."""
    return model.replace(general_rate=factor * model.general_rate)


@pytest.mark.parametrize("name", MODELS)
def test_the_limit_has_the_exact_growth_rate_and_final_size(name):
    model = MODELS[name]
    rate = growth_rate(model)
    table = limit(model, epsilon=1e-14, t_max=18 / rate, points=10)
    assert np.log(table.i[9] / table.i[8]) / table.t[1] == pytest.approx(rate, rel=1e-5)
    for epsilon in (1e-6, 0.3):
        found = limit(model, epsilon=epsilon).attrs["final_size"]
        assert found == pytest.approx(final_size(model, epsilon), abs=1e-7)


@pytest.mark.parametrize("name", MODELS)
def test_large_simulations_follow_the_limit_and_end_at_the_exact_final_size(name):
    model, setting = MODELS[name], {"population": 100_000, "initial": 5000, "runs": 30}
    table, wrong = (limit(x, epsilon=0.05, t_max=6, points=7) for x in (model, faster(model)))
    runs = trajectories(model, times=table.t, **setting)
    for share in ("s", "i", "r", "cumulative"):
        values = runs[share].to_numpy().reshape(30, -1)
        assert values[:, 0] == pytest.approx(table[share][0], abs=1e-12)
        for point in range(1, 7):
            assert_same_mean(values[:, point], table[share][point], share)
    assert abs(z_score(values[:, 3], wrong.cumulative[3])) > 2 * Z_LIMIT
    assert_same_mean(simulate(model, seed=1, **setting).final_size, final_size(model, 0.05))


def test_the_ensemble_has_the_exact_growth_rate_and_final_size_for_a_shape_that_is_not_whole():
    model = small_groups(2, latent_rate=1, latent_shape=2.5)
    rate = growth_rate(model)
    table = limit(model, epsilon=1e-7, t_max=9 / rate, points=4, tolerance=0.01)
    assert np.log(table.i[3] / table.i[1]) / table.t[2] == pytest.approx(rate, rel=0.02)
    assert table.attrs["final_size"] == pytest.approx(final_size(model, 1e-7), abs=0.005)


@pytest.mark.parametrize("shape", [0.4, 4])
def test_plain_gillespie_peaks_when_the_limit_does_and_ends_at_the_exact_final_size(shape):
    """The height of the peak is left out: in a small population, noise raises it."""
    model = scaled_groups(2, latent_rate=1, latent_shape=shape, immune=0.1)
    model = model.replace(recovery_rate=0.6)
    ours, exponential = (
        limit(model.replace(latent_shape=x), epsilon=0.05, tolerance=1e-3).attrs for x in (shape, 1)
    )
    runs = reference_runs(model, population=1500, runs=30, initial=75)
    assert_same_mean(runs.peak_time, ours["peak_time"])
    assert abs(z_score(runs.peak_time, exponential["peak_time"])) > 2 * Z_LIMIT
    assert_same_mean(runs.final_size, final_size(model, 0.05))
