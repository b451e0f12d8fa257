"""The limit of an outbreak from a single case."""

import numpy as np
import pytest

from epilayers import analyze, limit
from epilayers.deterministic.counts.simulated_start import simulated_start
from epilayers.deterministic.counts.solver import Counts
from epilayers.deterministic.counts.starts import eigenvector_start, uniform_start
from epilayers.deterministic.counts.system import build_system
from epilayers.deterministic.request import Request
from limit_equations import gap, scaled_groups
from models import limit_paper, small_groups

MODELS = [
    limit_paper(0.085, 0.1, 0.001),
    small_groups(0),
    small_groups(3, latent_rate=1, infectious_shape=2, local_exponent=0.5),
    scaled_groups(2, immune=0.3, latent_rate=1, latent_shape=2),
]


def integrate(model, system, state):
    solver = Counts(model, system, state, 1e-9)
    solver.run()
    return solver.trajectory()


@pytest.mark.parametrize("model", MODELS)
def test_the_eigenvector_grows_at_the_growth_rate_from_the_first_moment(model):
    system, rate = build_system(model), analyze(model).growth_rate
    times = np.linspace(0, 2 / rate, 20)
    trajectory = integrate(model, system, eigenvector_start(model, system, rate, 1e-12))
    ever, infectious = (trajectory.curve(name).at(times) for name in ("cumulative", "i"))
    np.testing.assert_allclose(ever, 1e-12 * np.exp(rate * times), rtol=1e-6)
    np.testing.assert_allclose(infectious / infectious[0], np.exp(rate * times), rtol=1e-6)


@pytest.mark.parametrize("model", MODELS)
def test_the_eigenvector_is_a_tiny_uniform_start_shifted_in_time(model):
    table, system = limit(model, epsilon=0.01, start="eigenvector"), build_system(model)
    trajectory = integrate(model, system, uniform_start(model, system, 1e-12))
    origin = trajectory.curve("i").rises_to(0.01)
    shifted = trajectory.at(table.t + origin)
    assert table.i[0] == pytest.approx(0.01, rel=1e-9)
    for share in "sei":
        np.testing.assert_allclose(table[share], shifted[share], rtol=0, atol=1e-6)
    assert table.attrs["peak_time"] == pytest.approx(trajectory.peak()[1] - origin, 1e-5)


def test_the_averaged_simulated_state_is_near_the_eigenvector_and_the_uniform_start_is_not():
    tables = {
        start: limit(MODELS[0], epsilon=0.01, t_max=100, start=start, population=20_000, runs=150)
        for start in ("eigenvector", "simulated", "uniform")
    }
    gaps = {key: (table - tables["eigenvector"]).abs().max().max() for key, table in tables.items()}
    assert gaps["simulated"] < 0.015 and gaps["uniform"] > 0.05


def test_the_simulated_start_takes_every_key_and_any_chain():
    model = scaled_groups(2, immune=0.3, latent_rate=1, latent_shape=3, infectious_shape=2)
    model = model.replace(layers=dict(reversed(model.layers.items())))
    options = {"epsilon": 0.02, "t_max": 20, "population": 20_000, "runs": 100}
    simulated, eigenvector, uniform = (
        limit(model, start=start, **options) for start in ("simulated", "eigenvector", "uniform")
    )
    assert simulated.i[0] == pytest.approx(0.02)
    assert gap(simulated, eigenvector) < 0.01 and gap(uniform, eigenvector) > 0.1


def test_the_simulated_start_has_the_stages_of_exponential_growth():
    """At the growth rate r, a stage left at the rate a holds its inflow/(r + a)."""
    model = small_groups(0, latent_rate=1, latent_shape=2, infectious_shape=3)
    request = Request(epsilon=0.002, start="simulated", population=200_000, runs=40)
    system = build_system(model)
    stages, rates = simulated_start(model, system, request)[:5], system.chain.rates
    expected = rates[:-1] / (analyze(model).growth_rate + rates[1:])
    np.testing.assert_allclose(stages[1:] / stages[:-1], expected, rtol=0.06)
