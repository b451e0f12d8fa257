"""The limit of an outbreak from a single case."""

import numpy as np
import pytest

from epilayers import analyze, limit
from epilayers.deterministic.extrapolation import integrate
from epilayers.deterministic.starts import eigenvector_start, uniform_start
from epilayers.deterministic.system import build_system
from models import limit_paper, small_groups

MODELS = [
    limit_paper(0.085, 0.1, 0.001),
    small_groups(0),
    small_groups(3, latent_rate=1, infectious_shape=2, local_exponent=0.5),
]


@pytest.mark.parametrize("model", MODELS)
def test_the_eigenvector_grows_at_the_growth_rate_from_the_first_moment(model):
    system, rate = build_system(model), analyze(model).growth_rate
    times = np.linspace(0, 2 / rate, 20)
    course = integrate(system, eigenvector_start(model, system, rate, 1e-12), 1e-9, times[-1])
    ever, _, infectious = course.shares(times)
    np.testing.assert_allclose(ever, 1e-12 * np.exp(rate * times), rtol=1e-6)
    np.testing.assert_allclose(infectious / infectious[0], np.exp(rate * times), rtol=1e-6)


@pytest.mark.parametrize("model", MODELS)
def test_the_eigenvector_is_a_tiny_uniform_start_shifted_in_time(model):
    table, system = limit(model, epsilon=0.01, start="eigenvector"), build_system(model)
    course = integrate(system, uniform_start(model, system, 1e-12), 1e-9)
    shifted = course.at(table.t + course.rises_to(0.01))
    assert table.i[0] == pytest.approx(0.01, rel=1e-9)
    for share in "sei":
        np.testing.assert_allclose(table[share], shifted[share], rtol=0, atol=1e-6)
    assert table.attrs["peak_time"] == pytest.approx(course.peak()[1] - course.rises_to(0.01), 1e-5)


def test_the_averaged_simulated_state_is_near_the_eigenvector_and_the_uniform_start_is_not():
    tables = {
        start: limit(MODELS[0], epsilon=0.01, t_max=100, start=start, population=20_000, runs=150)
        for start in ("eigenvector", "simulated", "uniform")
    }
    gaps = {key: (table - tables["eigenvector"]).abs().max().max() for key, table in tables.items()}
    assert gaps["simulated"] < 0.015 and gaps["uniform"] > 0.05
