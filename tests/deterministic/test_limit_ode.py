"""The limit ODE and the edge-based model, against published solutions and independent routes."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

from epilayers import Layer, Model, analyze, limit
from epilayers.deterministic import extrapolation
from epilayers.deterministic.euler import euler_step
from epilayers.deterministic.outcomes import limit_outcomes
from epilayers.deterministic.starts import uniform_start
from epilayers.deterministic.system import build_system
from epilayers.exact.final_size import final_size
from epilayers.kernels.jit import kernel
from epilayers.support.errors import InputError
from models import french, limit_paper, small_groups
from shared_data import shared_file

CHAINS = {
    "sir": {},
    "sublinear": {"local_exponent": 0.5},
    "seir": {"latent_rate": 1.5},
    "erlang": {"infectious_shape": 2},
    "all_three": {"latent_rate": 0.7, "infectious_shape": 2, "local_exponent": 0.7},
}
SHARES = ["s", "e", "i"]


def gap(one, other):
    return np.abs(one[SHARES].to_numpy() - other[SHARES].to_numpy()).max()


@pytest.mark.parametrize(
    ("file", "options"),
    [("limit", {}), ("ebcm", {"method": "edge-based", "start": "published"})],
)
def test_published_solutions(file, options):
    table = pd.read_csv(shared_file(f"reference/{file}_solutions.csv"))
    for (*rates, epsilon), published in table.groupby(list(table.columns[:4])):
        grid = {"t_max": published.t.max(), "points": len(published)}
        ours = limit(limit_paper(*rates), epsilon=epsilon, **grid, **options)
        columns = ["t", "s", "i"]
        np.testing.assert_allclose(ours[columns], published[columns], rtol=0, atol=1e-6)


def written_out(model, epsilon, times):
    """Equations 6a–c for any chain, state by state, with none of the engine's tables."""
    shape = int(model.infectious_shape)
    rates = [model.latent_rate] * bool(model.latent_rate) + [shape * model.recovery_rate] * shape
    first, layers = len(rates) - shape, [*model.layers.values(), Layer(rate=0, sizes=[1])]
    states = [
        (x, counts)  # S, then the cases by stage; the last layer holds each person alone
        for x, layer in enumerate(layers)
        for counts in itertools.product(range(layer.sizes.largest + 1), repeat=1 + len(rates))
        if sum(counts) <= layer.sizes.largest
    ]
    where = {state: index for index, state in enumerate(states)}
    layer_of, counts = (np.array(column) for column in zip(*states, strict=True))
    infectious = counts[:, 1 + first :].sum(axis=1)
    inside = np.array([layers[x].rate for x in layer_of]) * infectious**model.local_exponent
    moves = np.eye(len(rates) + 1, k=1, dtype=int) - np.eye(len(rates) + 1, dtype=int)
    targets = [[where.get((x, tuple(c + move)), 0) for x, c in states] for move in moves]
    people = counts * (layer_of == len(layers) - 1)[:, None]
    start = np.zeros(len(states))
    for index, (x, c) in enumerate(states):
        law, size, cases = layers[x].sizes, sum(c), c[1 + first]
        if size == c[0] + cases > 0:
            chance = math.comb(size, cases) * epsilon**cases * (1 - epsilon) ** c[0]
            start[index] = law.probabilities[size - 1] / law.mean * chance

    def change(_, n):
        s, *stages = n @ people
        local = np.bincount(layer_of, inside * counts[:, 0] * n) / s
        outside = model.general_rate * sum(stages[first:]) + local.sum() - local[layer_of]
        total = np.zeros(len(n))
        for stage, rate in enumerate([inside + outside, *rates]):
            flow = rate * counts[:, stage] * n
            total += np.bincount(targets[stage], flow, len(n)) - flow
        return total

    solution = solve_ivp(change, (0, times[-1]), start, "DOP853", times, rtol=1e-11, atol=1e-13)
    s, *stages = people.T @ solution.y
    return pd.DataFrame({"s": s, "e": sum(stages[:first]), "i": sum(stages[first:])})


@pytest.mark.parametrize("history", CHAINS)
@pytest.mark.parametrize("layers", [0, 1, 3])
def test_every_chain_follows_the_equations_written_out(history, layers):
    model = small_groups(layers, **CHAINS[history])
    ours = limit(model, epsilon=0.02, t_max=10, points=300)
    assert gap(ours, written_out(model, 0.02, ours.t.to_numpy())) < 5e-8
    assert np.allclose(ours[[*SHARES, "r"]].sum(axis=1), 1, rtol=0, atol=1e-9)


@pytest.mark.parametrize("model", [limit_paper(), small_groups(3, **CHAINS["all_three"])])
def test_the_consistent_edge_based_model_is_the_limit(model):
    edge_based = limit(model, epsilon=0.05, t_max=60, method="edge-based")
    assert gap(edge_based, limit(model, epsilon=0.05, t_max=60)) < 1e-7


def test_the_published_start_counts_every_layer():
    model = small_groups(3).replace_layer("work", rate=0)
    start = limit(model, epsilon=0.01, method="edge-based", start="published").iloc[0]
    assert (start.s, start.i) == pytest.approx((0.99**4, 0.01), rel=1e-12)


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
    model = french(1, household_rate, 0.01)
    system = build_system(model)
    course = extrapolation.integrate(system, uniform_start(model, system, 0.005), 1e-6)
    assert len(course.knots) < 200  # an explicit method needs over 50 steps per unit of that rate


def test_a_stiff_solution_is_right_at_all_times():
    model = small_groups(2).replace_layer("home", rate=1300)
    ours = limit(model, epsilon=0.02, t_max=0.5, points=2001)
    assert gap(ours, written_out(model, 0.02, ours.t.to_numpy())) < 1e-7


def test_a_solution_that_stalls_is_refused(monkeypatch):
    monkeypatch.setattr(extrapolation, "_MAX_STEPS", 100)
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
