"""The limit by a weighted ensemble, against the ODE, the final size and large simulations."""

import numpy as np
import pytest

from epilayers import Model, limit, trajectories
from epilayers.deterministic.ensemble import solver as ensemble
from epilayers.deterministic.ensemble.mean import mean_solution
from epilayers.deterministic.request import Request
from epilayers.deterministic.solution import solve
from epilayers.exact.final_size import final_size
from epilayers.support.errors import InputError
from limit_equations import gap, scaled_groups
from models import limit_paper, small_groups


@pytest.mark.parametrize(
    "model",
    [
        small_groups(3, infectious_shape=3),
        small_groups(2, latent_rate=2, local_exponent=0.5),
        small_groups(2).replace_layer("home", rate=1300),
    ],
)
def test_the_ensemble_solves_what_the_ode_solves(model):
    exact = limit(model, epsilon=0.1, method="ode")
    sampled = limit(model, epsilon=0.1, t_max=exact.t.max(), method="ensemble")
    assert 0 < sampled.attrs["standard_error"] <= 5e-4
    assert gap(sampled, exact) < 0.002
    assert sampled.attrs["peak_time"] == pytest.approx(exact.attrs["peak_time"], rel=0.02)
    assert (
        gap(limit(model.replace(general_rate=0.735), epsilon=0.1, t_max=exact.t.max()), exact)
        > 0.004
    )


def test_the_ensemble_follows_immunity_size_exponents_and_gamma_latency():
    model, grid = scaled_groups(2, immune=0.3, latent_rate=1, latent_shape=3), {"t_max": 20}
    exact = limit(model, epsilon=0.1, method="ode", **grid)
    sampled = limit(model, epsilon=0.1, method="ensemble", **grid)
    assert gap(sampled, exact) < 0.002 and (sampled.r - exact.r).abs().max() < 0.002
    assert sampled.attrs["final_size"] == pytest.approx(exact.attrs["final_size"], abs=0.002)
    for change in ({"latent_shape": 2}, {"immune": 0.315}):
        assert gap(limit(model.replace(**change), epsilon=0.1, **grid), exact) > 0.004


@pytest.mark.parametrize(
    "keys",
    [
        {"latent_rate": 1},
        {"latent_rate": 1, "latent_shape": 4, "immune": 0.2},
        {"latent_rate": 0.02, "latent_shape": 190},  # separate waves of onsets
    ],
)
def test_the_time_steps_alone_err_by_little(keys):
    model = Model(general_rate=2.5, recovery_rate=1, infectious_shape=2, **keys)
    grid = {"t_max": 30 / model.latent_rate, "points": 2001}
    sampled, exact = (limit(model, method=method, **grid) for method in ("ensemble", "ode"))
    assert sampled.attrs["standard_error"] < 1e-12 and gap(sampled, exact) < 3e-4


def test_a_nearly_fixed_latency_repeats_the_initial_cases_wave():
    """With contacts this rare, the second generation is β·ε·t·exp(−t), a latency later."""
    model = Model(general_rate=0.9, recovery_rate=1, latent_rate=0.01, latent_shape=1e6)
    table = limit(model, epsilon=1e-6, t_max=110, points=221).query("t >= 101")
    age = table.t - 100
    np.testing.assert_allclose(table.i / 1e-6, 0.9 * age * np.exp(-age), rtol=0, atol=0.003)


@pytest.mark.parametrize("shape", [0.1, 2.5, 300])
def test_any_shape_ends_at_its_final_size(shape):
    model = small_groups(2, infectious_shape=shape)
    found = limit(model, epsilon=0.2, method="ensemble", tolerance=1e-3).attrs
    assert abs(found["final_size"] - final_size(model, 0.2)) < 4 * found["standard_error"]


def test_gamma_half_follows_the_mean_of_large_simulations():
    model = limit_paper(infectious_shape=0.5)
    table = limit(model, epsilon=0.05, t_max=80)
    runs = trajectories(model, population=200_000, initial=10_000, runs=20, times=table.t)
    assert gap(table, runs.groupby("t").mean()) < 0.003


@pytest.mark.parametrize(
    "model", [small_groups(2), scaled_groups(1, immune=0.1, latent_rate=2, latent_shape=2)]
)
def test_the_ensemble_follows_a_single_case(model):
    options = {"epsilon": 0.01, "t_max": 10, "start": "eigenvector"}
    sampled = limit(model, method="ensemble", tolerance=0.002, **options)
    assert gap(sampled, limit(model, **options)) < 4 * sampled.attrs["standard_error"]


def test_the_result_depends_on_the_seed_alone():
    model = small_groups(1, infectious_shape=0.5)
    first, again, other = (
        limit(model, epsilon=0.3, method="ensemble", tolerance=0.01, seed=s) for s in (1, 1, 2)
    )
    assert first.equals(again) and not first.equals(other)


def test_a_tolerance_that_is_missed_is_reported(monkeypatch, caplog):
    monkeypatch.setattr(ensemble, "_WIDEST_SPREAD", 1e-4)
    table = limit(
        small_groups(1, infectious_shape=0.5), epsilon=0.3, method="ensemble", tolerance=1e-4
    )
    assert table.attrs["standard_error"] > 1e-4 and "over the tolerance" in caplog.text


@pytest.mark.parametrize(("latent_rate", "shape"), [(1e-4, 1), (1e-9, 1), (1e-4, 2), (1e-9, 2)])
def test_a_latency_far_longer_than_the_infectious_period(latent_rate, shape):
    model = small_groups(2, latent_rate=latent_rate, latent_shape=shape)
    exact = limit(model, epsilon=0.1)
    sampled = limit(model, epsilon=0.1, t_max=exact.t.max(), method="ensemble", tolerance=1e-3)
    assert gap(sampled, exact) < 4 * sampled.attrs["standard_error"]


def test_an_epidemic_that_takes_too_many_steps_is_refused():
    model = Model(general_rate=2, recovery_rate=1, infectious_shape=0.5, latent_rate=1e-4)
    with pytest.raises(InputError, match="not over after 50,000 time steps"):
        limit(model, epsilon=1e-9, method="ensemble")


def test_a_trough_that_hangs_on_groups_too_rare_to_sample_is_reported(caplog):
    """The last cases are the ends of the longest chains in households, which no sample holds."""
    model = Model(
        general_rate=1.4,
        recovery_rate=1,
        infectious_shape=20,
        layers={"home": {"rate": 0.64, "sizes": [1, 1, 1, 1]}},
        measures={"stop": {"start": 2.5, "duration": 8, "scale": {"general": 0}}},
    )
    asked = {"epsilon": 0.001, "t_max": 120}
    sampled = limit(model, method="ensemble", tolerance=0.01, **asked)
    assert gap(sampled, limit(model, method="ode", **asked)) < sampled.attrs["error"]
    assert "too rare to sample" in caplog.text


def test_waves_that_come_early_or_late_do_not_blunt_the_mean():
    runs = [solve(small_groups(2), Request(epsilon=epsilon)) for epsilon in (1e-5, 1e-6, 1e-7)]
    mean = mean_solution(runs, np.inf).trajectory
    assert mean.peak() == pytest.approx(runs[1].trajectory.peak(), rel=1e-3)
