"""A forecast's targets, each against a separate calculation."""

import io
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

from epilayers import InputError, Model, analyze, forecast, limit
from epilayers.cli.main import main
from epilayers.forecasting.bands import LEVELS, interval_score

N = 1_000_000
SIR = Model(general_rate=0.5, recovery_rate=0.25, population=N, epsilon=1e-4)
DATED = SIR.replace(origin="2025-01-06", reports={"cases": {"reporting": 0.2, "dispersion": 40}})
STAGES = {
    "latent": {"mean": 2, "next": {"ill": 0.6, "silent": 0.4}},
    "ill": {"mean": 3, "infectivity": 1, "next": {"hospital": {"adult": 0.1, "child": 0.02}}},
    "silent": {"mean": 5, "infectivity": 0.3},
    "hospital": {"mean": 8},
}
STAGED = Model(
    general_rate=0.8,
    stages=STAGES,
    kinds={"adult": {"share": 0.7}, "child": {"share": 0.3, "infectivity": 0.5}},
    population=N,
    epsilon=1e-4,
)


def medians(result, target):
    bands = result.bands()
    return bands[bands.target == target]["median"].to_numpy()


def quantiles(result, target):
    return result.table[result.table.target == target].value.to_numpy().reshape(-1, 23).T


def test_the_table_is_the_hubs_and_a_date_is_the_last_day_of_its_step():
    table = forecast(DATED, "2025-01-26", step=7).table
    assert list(table) == ["target", "target_end_date", "output_type", "output_type_id", "value"]
    assert list(table.target.unique()) == [
        "cases",
        "infections",
        "in_infectious",
        "reproduction_number",
    ]
    assert list(table.target_end_date.unique()) == ["2025-01-12", "2025-01-19", "2025-01-26"]
    assert set(table.output_type) == {"quantile"}
    assert list(table.output_type_id[:5]) == [0.01, 0.025, 0.05, 0.1, 0.15]
    assert len(table) == 4 * 3 * 23
    assert list(forecast(DATED, "2025-01-06").table.target_end_date.unique()) == ["2025-01-06"]


def test_steps_are_counted_back_from_the_end():
    result = forecast(SIR, 25, step=7, since=5)
    assert list(result.table.t.unique()) == [18, 25]
    solved = limit(SIR, times=[11, 18, 25])
    assert medians(result, "infections") == pytest.approx(N * np.diff(solved.cumulative))
    assert medians(result, "in_infectious") == pytest.approx(N * solved.i[1:])


def test_r_t_of_a_well_mixed_epidemic_is_r0_times_the_susceptible_and_the_scale():
    model = SIR.replace(measures={"stop": {"start": 20, "end": 30, "scale": {"general": 0.4}}})
    middles = np.arange(240) / 2 + 0.25
    scale = np.where((middles > 20) & (middles < 30), 0.4, 1)
    found = medians(forecast(model, 120, step=0.5), "reproduction_number")
    assert found == pytest.approx(2 * scale * limit(model, times=middles).s, rel=1e-3)


def test_r_t_of_an_early_outbreak_with_stages_and_kinds_solves_the_renewal_equation():
    """A case counts as a share of its own kind's course, so the kinds' infectivities cancel."""
    model = STAGED.replace(start="eigenvector", epsilon=1e-7)
    rate = analyze(model).growth_rate
    by_age = (0.6 / (rate + 1 / 3) + 0.4 * 0.3 / (rate + 1 / 5)) / (1 + 2 * rate)
    expected = (0.6 * 3 + 0.4 * 0.3 * 5) / by_age
    assert medians(forecast(model, 3), "reproduction_number") == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("disease", [{}, {"infectious_shape": 2.5}])
def test_r_t_is_left_out_once_no_case_is_left_and_is_right_until_then(disease):
    result = forecast(SIR.replace(**disease), 400, step=5)
    found = medians(result, "reproduction_number")
    assert 14 < len(found) < len(medians(result, "infections")) == 80
    assert found[-2:] == pytest.approx(2 * (1 - analyze(SIR).final_size), rel=0.002)


def test_reports_of_stages_and_kinds_are_those_of_the_plain_equations():
    def change(_, state):
        susceptible, latent, ill, silent, beds, _ = state.reshape(6, 2)
        new = 0.8 * susceptible * ((ill + 0.3 * silent) @ [1, 0.5]) / N
        admitted = ill / 3 * [0.1, 0.02]
        flows = (-new, new - latent / 2, 0.3 * latent - ill / 3, 0.2 * latent - silent / 5)
        return np.concatenate([*flows, admitted - beds / 8, admitted])

    start = np.outer([N - 100, 0, 60, 40, 0, 0], [0.7, 0.3]).ravel()
    solved = solve_ivp(change, (0, 60), start, t_eval=range(61), rtol=1e-9).y.reshape(6, 2, -1)
    reports = {"in": {"entering": "hospital"}, "beds": {"present": "hospital", "kinds": ["child"]}}
    result = forecast(STAGED.replace(reports=reports), 60)
    for target, means in {"in": np.diff(solved[5].sum(0)), "beds": solved[4, 1, 1:]}.items():
        assert quantiles(result, target) == pytest.approx(
            stats.poisson.ppf(LEVELS[:, None], means), abs=1
        )
    assert medians(result, "in_hospital") == pytest.approx(solved[4].sum(0)[1:], rel=1e-4)


@pytest.mark.parametrize("counted", [{}, {"present": "infectious"}])
def test_a_delay_reaches_back_before_time_0_in_an_outbreak_from_a_single_case(counted):
    """Growth at the rate r, seen through a gamma delay, is lower by its Laplace transform at r."""
    reports = {"seen": {**counted, "delay": {"mean": 6, "shape": 4}}}
    model = SIR.replace(start="eigenvector", population=10**12, epsilon=1e-6, reports=reports)
    result = forecast(model, 5)
    undelayed = medians(result, "in_infectious" if counted else "infections")
    assert medians(result, "seen") == pytest.approx(undelayed / (1 + 0.25 * 6 / 4) ** 4, rel=1e-3)


def test_a_report_has_its_share_its_weekdays_and_its_noise():
    model = DATED.replace({"cases.weekdays.Sunday": 0.5})
    result = forecast(model, 28)
    means = 0.2 * medians(result, "infections") * np.tile([1] * 6 + [0.5], 4)
    expected = stats.nbinom.ppf(LEVELS[:, None], 40, 40 / (40 + means))
    assert (quantiles(result, "cases") == expected).all()


def test_over_draws_a_report_is_the_mixture_of_their_laws():
    draws = pd.DataFrame({"general_rate": [0.45, 0.5, 0.55], "dispersion": [5, 40, 300]})
    result = forecast(DATED, 30, since=29, draws=draws.assign(reporting=0.1))
    means = [
        0.1 * medians(forecast(SIR.replace(general_rate=x), 30), "infections")[-1]
        for x in draws.general_rate
    ]
    k = draws.dispersion.to_numpy()
    levels = stats.nbinom.cdf(quantiles(result, "cases"), k, k / (k + means)).mean(axis=1)
    assert levels == pytest.approx(LEVELS, abs=0.012)
    assert medians(result, "infections") == pytest.approx([10 * np.median(means)])
    again = forecast(DATED, 30, since=29, draws=draws.assign(reporting=0.1), cores=2)
    assert again.table.equals(result.table)


def test_the_interval_score_is_that_of_bracher_and_others():
    found, seen = stats.gamma.ppf(LEVELS, 3)[:, None], np.array([0.1, 2.5, 9.0])
    low, high, alpha = found[:11], found[:11:-1], 2 * LEVELS[:11, None]
    each = high - low + 2 / alpha * ((low - seen).clip(0) + (seen - high).clip(0))
    expected = (abs(seen - found[11]) / 2 + (alpha / 2 * each).sum(axis=0)) / 11.5
    assert interval_score(found, seen) == pytest.approx(expected)


def test_the_command_says_that_it_is_a_projection(tmp_path, capsys):
    DATED.save(path := tmp_path / "model.yaml")
    command = ["forecast", str(path), "--until", "2025-01-31"]
    assert main([*command, "--plot", str(tmp_path / "f.png")]) == 0
    printed, result = capsys.readouterr(), forecast(DATED, 26)
    pd.testing.assert_frame_equal(
        pd.read_csv(io.StringIO(printed.out)), result.table, check_dtype=False
    )
    assert "This is a projection" in printed.err
    assert (tmp_path / "f.png").stat().st_size > 10_000
    assert main([*command, "--out", str(tmp_path / "f.csv")]) == 0
    assert capsys.readouterr().out == f"{result!r}\n"
    assert f"{medians(result, 'infections')[-1]:,.0f}" in result._repr_html_()


def test_a_fit_and_draws_of_release_0_2_can_be_forecast(caplog):
    stored = pickle.loads(
        (Path(__file__).parents[1] / "releases/0.2.0/objects.pickle").read_bytes()
    )
    result = forecast(stored["fit"], 2, population=N, max_draws=3)
    assert np.ptp(quantiles(result, "infections")[:, -1]) > 0
    assert stored["fit"].holdout.empty
    assert "<table" in stored["fit"]._repr_html_()
    draws = pd.DataFrame({"epsilon": [2e-4], "reporting": 0.1, "dispersion": 9, "growth_rate": 1})
    model = SIR.replace(measures={"stop": {"start": 4, "scale": {"general": 0.5}}})
    result = forecast(model.replace(population=None, epsilon=None), 9, population=N, draws=draws)
    assert result.table.equals(forecast(model, 9, epsilon=2e-4).table)
    assert "The model has no start" in caplog.text
    assert "The model has no epsilon" not in caplog.text


def test_draws_of_the_report_cases_are_passed_over_only_for_a_model_without_it():
    draws = pd.DataFrame({"general_rate": [0.5], "cases.delay.mean": 3, "cases.weekdays.Monday": 2})
    assert forecast(SIR, 3, draws=draws).table.equals(forecast(SIR, 3).table)
    with pytest.raises(InputError, match=r"unknown column 'cases\.weekdays\.monday'"):
        forecast(DATED, 3, draws=pd.DataFrame({"general_rate": [0.5], "cases.weekdays.monday": 2}))


QUARANTINE = {"layer": "home", "stage": "infectious", "duration": 5, "scale": {"general": 0}}
HOMES = SIR.replace(layers={"home": {"rate": 0.1, "sizes": {2: 1}}})
WANING = STAGES | {"hospital": {"mean": 8, "next": "susceptible"}}


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (HOMES.replace(measures={"q": {"quarantine": QUARANTINE}}), {}, r"measures\.q\.quarantine"),
        (STAGED.replace(stages=WANING), {}, r"stages\.hospital\.next\.susceptible"),
        (SIR.replace(population=None), {}, "population is missing"),
        (SIR, {"until": "2025-02-01"}, "has no origin"),
        (SIR, {"until": "soon"}, "until is 'soon'"),
        (SIR, {"until": 3, "step": 7}, "no step of 7"),
        (SIR, {"until": 1e6}, "a forecast takes 10,000"),
        (SIR, {"step": 0}, "step is 0"),
        (DATED, {"until": "2024-12-31"}, "before the origin"),
        (DATED, {"until": 20250131}, "up to the year"),
        (DATED, {"step": 0.5}, "whole number of days"),
        (SIR, {"draws": pd.DataFrame({"beds.reporting": [1]})}, "unknown column 'beds.reporting'"),
        (
            SIR,
            {"start": "eigenvector", "draws": pd.DataFrame({"general_rate": [1, 0.1]})},
            "in draw 2",
        ),
    ],
)
def test_what_cannot_be_forecast_is_refused_by_name(model, options, message):
    with pytest.raises(InputError, match=message):
        forecast(model, **{"until": 10} | options)
