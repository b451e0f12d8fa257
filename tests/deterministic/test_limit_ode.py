"""The limit ODE and the edge-based model, against published solutions and independent routes."""

import math

import numpy as np
import pandas as pd
import pytest

from epilayers import Model, analyze, limit
from epilayers.deterministic.counts.equations import euler_step
from epilayers.deterministic.counts.starts import uniform_start
from epilayers.deterministic.counts.system import build_system
from epilayers.deterministic.integrator import solver
from epilayers.deterministic.outcomes import limit_outcomes
from epilayers.deterministic.request import Request
from epilayers.deterministic.solution import solve
from epilayers.exact.final_size import final_size
from epilayers.kernels.jit import kernel
from epilayers.support.errors import InputError
from limit_equations import SHARES, gap, scaled_groups, written_out
from models import french, limit_paper, small_groups
from shared_data import shared_file

CHAINS = {
    "sir": {},
    "sublinear": {"local_exponent": 0.5},
    "seir": {"latent_rate": 1.5},
    "erlang": {"infectious_shape": 2},
    "all_three": {"latent_rate": 0.7, "infectious_shape": 2, "local_exponent": 0.7},
}
KEYS = {
    "immune": small_groups(3, immune=0.3),
    "size_exponent": scaled_groups(3, 0.8),
    "both": scaled_groups(2, 2, immune=0.25),
    "latent_shape": small_groups(2, latent_rate=1.5, latent_shape=3),
    "no_layer": small_groups(0, latent_rate=1.5, latent_shape=4, immune=0.2),
    "everything": scaled_groups(2, immune=0.2, latent_shape=2, **CHAINS["all_three"]),
}
PUBLISHED = {"limit": {}, "ebcm": {"method": "edge-based", "start": "published"}}


@pytest.mark.parametrize(
    ("file", "rates", "epsilon", "t", "s", "i"),
    [
        ("limit", (0.03, 0.05, 0.0015), 0.001, 166.6666667, 0.8734768, 0.0101676),
        ("limit", (0.085, 0.1, 0.001), 0.01, 37.83783784, 0.5913643, 0.1124716),
        ("limit", (0.125, 1.5, 0.00115), 0.05, 4.324324324, 0.6260247, 0.2733453),
        ("limit", (0.125, 1.5, 0.00115), 0.05, 60, 0.0833934, 0.0030902),
        ("ebcm", (0.125, 1.5, 0.00115), 0.001, 22.16216216, 0.3531999, 0.3218235),
        ("ebcm", (0.125, 1.5, 0.00115), 0.05, 60, 0.0927151, 0.0036469),
    ],
)
def test_published_points(file, rates, epsilon, t, s, i):
    """From the solutions published with Kubasch, arXiv:2305.17064, for figures 2 and S1."""
    ours = limit(limit_paper(*rates), epsilon=epsilon, t_max=t, points=2, **PUBLISHED[file])
    assert (ours.s[1], ours.i[1]) == pytest.approx((s, i), abs=1e-6)


@pytest.mark.parametrize("file", PUBLISHED)
def test_published_solutions(file):
    table = pd.read_csv(shared_file(f"reference/{file}_solutions.csv"))
    for (*rates, epsilon), published in table.groupby(list(table.columns[:4])):
        grid = {"t_max": published.t.max(), "points": len(published)}
        ours = limit(limit_paper(*rates), epsilon=epsilon, **grid, **PUBLISHED[file])
        columns = ["t", "s", "i"]
        np.testing.assert_allclose(ours[columns], published[columns], rtol=0, atol=1e-6)


@pytest.mark.parametrize("history", CHAINS)
@pytest.mark.parametrize("layers", [0, 1, 3])
def test_every_chain_follows_the_equations_written_out(history, layers):
    model = small_groups(layers, **CHAINS[history])
    ours = limit(model, epsilon=0.02, t_max=10, points=300)
    assert gap(ours, written_out(model, 0.02, ours.t.to_numpy())) < 5e-8
    assert np.allclose(ours[[*SHARES, "r"]].sum(axis=1), 1, rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", KEYS)
def test_immunity_size_exponents_and_gamma_latency_follow_the_equations_written_out(name):
    model, grid = KEYS[name], {"epsilon": 0.02, "t_max": 10, "points": 100}
    expected = written_out(model, 0.02, np.linspace(0, 10, 100))
    for method in ("ode", "edge-based"):
        ours = limit(model, method=method, **grid)
        assert gap(ours, expected) < 5e-8
        assert np.allclose(ours.r, 1 - expected.sum(axis=1), rtol=0, atol=1e-7)
        assert np.allclose(ours.cumulative, 1 - model.immune - expected.s, rtol=0, atol=1e-7)
    assert ours.r[0] == pytest.approx(model.immune) and ours.cumulative[0] == pytest.approx(0.02)
    outcomes = limit_outcomes(model, 0.02)._asdict()
    assert outcomes == pytest.approx({key: ours.attrs[key] for key in outcomes}, rel=1e-3)


@pytest.mark.parametrize("model", [limit_paper(), small_groups(3, **CHAINS["all_three"])])
def test_the_consistent_edge_based_model_is_the_limit(model):
    edge_based = limit(model, epsilon=0.05, t_max=60, method="edge-based")
    assert gap(edge_based, limit(model, epsilon=0.05, t_max=60)) < 1e-7


def test_the_published_start_counts_every_layer():
    model = small_groups(3).replace_layer("work", rate=0)
    start = limit(model, epsilon=0.01, method="edge-based", start="published").iloc[0]
    assert (start.s, start.i) == pytest.approx((0.99**4, 0.01), rel=1e-12)


def test_the_published_start_is_that_of_the_people_who_are_not_immune():
    """Every θ is 1 − ε/(1 − v), and for a small ε the start is as good as the uniform one."""
    model = KEYS["both"]
    start = limit(model, epsilon=0.03, **PUBLISHED["ebcm"]).iloc[0]
    assert (start.s, start.i) == pytest.approx((0.75 * 0.96**3, 0.03), rel=1e-12)
    small = {"epsilon": 1e-6, "t_max": 60}
    assert gap(limit(model, **small, **PUBLISHED["ebcm"]), limit(model, **small)) < 1e-4


@kernel
def moved(system, state, step):
    for length in (0.0, step):
        euler_step(system, state, length)


@pytest.mark.parametrize("history", ["sir", "sublinear", "seir"])
@pytest.mark.parametrize("layers", [2, 3])
def test_the_leading_eigenvalue_is_the_growth_rate(history, layers):
    model = small_groups(layers, **CHAINS[history])
    system = build_system(model)
    rows = [np.arange(end) for size in system.sizes for end in system.chain.ends[:size]]
    with_cases = system.offsets[0] + np.flatnonzero(np.concatenate(rows))
    infected = [*range(len(system.chain.rates)), *with_cases]
    free = uniform_start(model, system, 0.0)

    def differences(step):
        states = free + 1e-20 * np.eye(len(free))[infected]
        for state in states:
            moved(system, state, step)
        return (1e20 * states[:, infected] - np.eye(len(infected))) / step

    eigenvalues = np.linalg.eigvals(2 * differences(1e-6) - differences(2e-6))
    assert eigenvalues.real.max() == pytest.approx(analyze(model).growth_rate, abs=1e-7)


@pytest.mark.parametrize(
    "model",
    [
        french(),
        french(1, 11.852, 0.00906, latent_rate=2),
        french(0.2, 0.376, 0.01),  # at the threshold
        french(0.1, 0.1, 0.001),
        small_groups(3),
        small_groups(3, infectious_shape=3),
        french(1, 1000, 0.01),  # stiff, from here on
        french(1, 1e9, 0.01),
        french(0.1, 1000, 1000),
        french(1000, 1, 0.01),
        small_groups(2, latent_rate=1e4),
        small_groups(2, latent_rate=1e-3),
    ],
)
def test_the_end_state_is_the_final_size(model):
    table, expected = limit(model, epsilon=0.005), final_size(model, 0.005)
    assert table.attrs["final_size"] == pytest.approx(expected, abs=1e-7)
    assert 1 - table.s.iloc[-1] == pytest.approx(expected, abs=1e-6)
    assert limit_outcomes(model, 0.005).final_size == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("household_rate", [1e3, 1e6])
def test_a_stiff_rate_takes_few_steps(household_rate):
    solution = solve(french(1, household_rate, 0.01), Request(epsilon=0.005, tolerance=1e-6))
    knots = solution.trajectory.knots
    assert len(knots) < 200  # an explicit method needs over 50 steps per unit of that rate


def test_a_stiff_solution_is_right_at_all_times():
    model = small_groups(2).replace_layer("home", rate=1300)
    ours = limit(model, epsilon=0.02, t_max=0.5, points=2001)
    assert gap(ours, written_out(model, 0.02, ours.t.to_numpy())) < 1e-7


def test_a_solution_that_stalls_is_refused(monkeypatch):
    monkeypatch.setattr(solver, "_MAX_STEPS", 100)
    with pytest.raises(InputError, match="no headway"):
        limit(french(1, 1000, 0.01), tolerance=1e-10)


def test_the_peak_is_located_between_the_points_of_the_grid():
    model = Model(general_rate=3, recovery_rate=1)
    found = limit(model, epsilon=0.01, t_max=1, points=2).attrs
    assert found["peak_size"] == pytest.approx(1 - (1 + math.log(3 * 0.99)) / 3, abs=1e-8)
    at_peak = limit(model, epsilon=0.01, t_max=found["peak_time"]).iloc[-1]
    assert at_peak.s == pytest.approx(1 / 3, abs=1e-7)
    outcomes = limit_outcomes(model, 0.01)._asdict()
    assert outcomes == pytest.approx({key: found[key] for key in outcomes}, rel=1e-4)


def test_the_peak_of_a_dying_epidemic_is_its_start():
    assert limit_outcomes(french(0.1, 0.1, 0.001), 0.01)[1:] == (0.01, 0)


def test_a_dip_during_latency_is_not_taken_for_the_end():
    table = limit(small_groups(2, latent_rate=0.01), epsilon=1e-9)
    assert table.attrs["final_size"] == pytest.approx(analyze(small_groups(2)).final_size, abs=1e-6)
