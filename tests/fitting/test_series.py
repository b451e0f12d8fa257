"""Fits to several series at once, and the forecasts that follow from a fit."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml

import fit_forecasts
from epilayers import InputError, Model, analyze, fit, forecast, limit
from epilayers.cli.main import main
from epilayers.fitting.courses import Counted, Courses
from epilayers.fitting.curve import CurveTerm
from epilayers.fitting.file import as_problem
from epilayers.fitting.interpolation import Interpolation
from epilayers.fitting.scatter import scatter
from epilayers.fitting.search import Work
from epilayers.forecasting.steps import Steps

MODEL = fit_forecasts.MODEL.replace(layers={}, general_rate=0.5, origin="2025-01-06")
DAYS = 84
FACTORS = np.tile([1.2, 1.2, 1.1, 1.1, 1.1, 0.7, 0.6], DAYS // 7)
SERIES = {
    name: {"table": "hospital.csv", "count_column": name, "weekday": name == "admissions"}
    for name in MODEL.reports
}
FIT = {
    "model": "model.yaml",
    "series": SERIES,
    "parameters": {name: list(ends) for name, (_, ends) in fit_forecasts.PARAMETERS.items()},
    "holdout": 14,
    "starts": 2,
    "draws": 100,
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """With the limit's own counts."""
    folder, solved = tmp_path_factory.mktemp("series"), limit(MODEL, times=range(DAYS + 1))
    counts = {
        "admissions": np.diff(solved.entered_hospital) * FACTORS,
        "beds": solved.in_hospital[1:].to_numpy(),
    }
    table = pd.DataFrame(counts, pd.date_range("2025-01-06", periods=DAYS, name="date"))
    (MODEL.population * table).round().astype(int).to_csv(folder / "hospital.csv")
    MODEL.save(folder / "model.yaml")
    (folder / "fit.yaml").write_text(yaml.safe_dump(FIT))
    return folder


@pytest.fixture(scope="module")
def result(folder):
    return fit(folder / "fit.yaml")


def test_the_limits_own_counts_give_its_numbers_and_the_model_holds_its_reports(result):
    truth = {"general_rate": 0.5, "lockdown.scale.general": 0.45, "hospital.mean": 9}
    assert dict(result.estimates.value[list(truth)]) == pytest.approx(truth, rel=0.005)
    report = result.model.reports["admissions"]
    assert list(report.weekdays.values()) == pytest.approx(FACTORS[:7], rel=0.01)
    assert report.dispersion == result.estimates.value["admissions.dispersion"]
    value, low, high = result.derived.loc["reproduction_number_lockdown"]
    assert value == pytest.approx(analyze(result.model, under=["lockdown"]).reproduction_number)
    assert low < 0.5 * 0.45 * 4 < high < 1.2 * low


def test_the_holdout_is_scored_beside_the_last_week_carried_forward(folder, result):
    table = pd.read_csv(folder / "hospital.csv")
    assert list(result.cases.held_out) == 2 * ([False] * 70 + [True] * 14)
    naive = {"admissions": np.tile(table.admissions[63:70], 2), "beds": table.beds[69]}
    for name, row in json.loads(result.to_json())["holdout"].items():
        assert row["naive_score"] == pytest.approx(abs(table[name][70:] - naive[name]).mean())
        assert row["interval_score"] < row["naive_score"] / 3
        assert (row["counts"], row["coverage_50"], row["coverage_95"]) == (14, 1, 1)


def test_the_files_of_a_fit_forecast_the_same_epidemic_with_the_same_bands(folder, result):
    """The draws of epsilon hold the luck of the first cases, which must not shift the curves."""
    (folder / "fitted.yaml").write_text(result.to_yaml())
    result.draws.to_csv(folder / "draws.csv", index=False)
    files = ["--draws", str(folder / "draws.csv"), "--out", str(folder / "out.csv")]
    assert main(["forecast", str(folder / "fitted.yaml"), "--until", "2025-03-30", *files]) == 0
    table = pd.read_csv(folder / "out.csv").set_index(
        ["output_type_id", "target", "target_end_date"]
    )
    assert result.draws.luck.std() > 0.1
    rows = list(zip(result.cases.report, result.cases.date, strict=True))
    for level, column in ((0.025, "low"), (0.5, "fitted"), (0.975, "high")):
        found = table.value[level][rows].to_numpy()
        assert found == pytest.approx(result.cases[column].to_numpy(), rel=0.04, abs=2.1)


def test_a_forecast_of_a_fit_shows_its_counts_in_its_own_steps(result):
    seen = forecast(result, "2025-03-30", step=7, max_draws=2).observed.groupby("target").value
    counts = result.cases.groupby("report")["observed"]
    assert list(seen.get_group("beds")) == list(counts.get_group("beds")[6::7])
    weekly = counts.get_group("admissions").to_numpy().reshape(-1, 7).sum(axis=1)
    assert list(seen.get_group("admissions")) == list(weekly)


def test_held_out_counts_do_not_move_the_fit_and_a_poor_forecast_is_pointed_out():
    model = Model(general_rate=0.5, recovery_rate=0.25, population=10**6, epsilon=1e-4)
    model = model.replace(measures={"advice": {"start": 10, "scale": {"general": 0.7}}})
    counts = np.diff(10**6 * limit(model, times=range(41)).cumulative).round()
    counts[30:] = counts[29]
    table = pd.DataFrame({"day": range(40), "cases": counts})
    keys = {"model": model, "parameters": {"general_rate": (0.1, 1)}, "starts": 2, "draws": 100}
    held = fit(keys | {"cases": {"table": table, "cumulative": False}, "holdout": 10})
    assert held.estimates.equals(
        fit(keys | {"cases": {"table": table[:30], "cumulative": False}}).estimates
    )
    assert "worse than the naive" in held.warnings.set_index("kind").message["holdout"]
    assert "Under advice alone R_I is above 1" in repr(held)
    assert held.model.reports["cases"].dispersion == held.estimates.value["dispersion"]


def test_the_covariance_of_admissions_and_beds_is_that_of_sampled_patients():
    rng, days, sets = np.random.default_rng(0), 30, 4000
    steps, edges = Steps(np.arange(30.0), np.ones(days), None), np.linspace(0, days, 10 * days + 1)
    infections = 2 * np.exp(0.05 * edges[1:])
    # Three sums: all admissions, all beds, and the last day's beds less the first ten admissions.
    weights = np.zeros((2, days, 3))
    weights[0, :, 0] = weights[1, :, 1] = weights[1, -1, 2] = 1
    weights[0, :10, 2] = -1
    counted = [
        Counted(report, steps.chances(report, edges), np.ones(days), own)
        for report, own in zip(MODEL.reports.values(), weights, strict=True)
    ]
    courses = Courses(MODEL.arrays, 0, counted, 0.1)

    cells = np.arange(len(infections)).repeat(rng.poisson(0.04 * sets * infections))
    admitted = (cells + rng.random(len(cells))) / 10 + rng.exponential(
        [[3], [4]], (2, len(cells))
    ).sum(0)
    left, ends = admitted + rng.gamma(2, 4.5, len(cells)), np.arange(1, days + 1)
    counts = np.array(
        [admitted[:, None] // 1 == ends - 1, (admitted[:, None] < ends) & (ends < left[:, None])]
    )
    sums = counts[0] @ weights[0] + counts[1] @ weights[1]
    poisson = np.einsum("sd,sdi,sdj->ij", counts.sum(axis=1) / sets, weights, weights)
    assert infections @ courses.effect() == pytest.approx(sums.sum(axis=0) / sets, rel=0.01)
    assert courses.covariance(infections) + poisson == pytest.approx(sums.T @ sums / sets, rel=0.02)


def test_beds_that_only_stay_are_no_misfit_and_beds_that_drift_are(folder):
    problem, rng = as_problem(folder / "fit.yaml"), np.random.default_rng(0)
    model = MODEL.replace({"beds.dispersion": 1e6})
    series = CurveTerm(problem.series, model, 1e-6).series[1]
    admitted = rng.uniform(-100, DAYS, rng.poisson(100 * (100 + DAYS)))
    left, ends = admitted + rng.gamma(2, 4.5, len(admitted)), np.arange(1, DAYS + 1)[:, None]
    beds = ((admitted < ends) & (ends < left)).sum(axis=1)
    series = series._replace(curve=series.curve.replace(counts=beds.tolist()))
    found = scatter(series, model, np.full(DAYS, 900.0), rng)
    assert np.corrcoef(found.scores[1:], found.scores[:-1])[0, 1] > 0.7
    assert found.correlation == 0
    assert scatter(series, model, 900 + 200 * np.sin(np.arange(DAYS) / 8), rng).correlation > 0.9


def test_intervals_and_bands_cover_simulated_epidemics():
    """A small form of the benchmark."""
    estimates, forecasts, warned = fit_forecasts.measure(range(3))
    estimates = estimates[estimates.parameter.isin(fit_forecasts.PARAMETERS)]
    assert estimates.truth.between(estimates.low, estimates.high).sum() >= 10  # of 12
    assert fit_forecasts.band_coverage(forecasts).all_days.min() >= 0.75
    assert ((forecasts.high - forecasts.low) / forecasts["median"]).max() < 1.5
    assert "misfit" not in warned


@pytest.mark.parametrize(("kink", "most"), [(0, 40), (1, 200)])
def test_a_function_is_interpolated_only_where_that_is_accurate(kink, most):
    calls, points = [], np.random.default_rng(0).normal(0, 0.1, (200, 3))

    def function(point):
        calls.append(point)
        return np.array([np.exp(point[0] - point[1]) + kink * abs(point[0])])

    smooth = Interpolation(function, [0, 1], lambda _: np.array([1e-4]), Work(0, 1, False), "")
    found = np.ravel(smooth(points))
    assert len(calls) <= most
    expected = np.exp(points[:, 0] - points[:, 1]) + kink * abs(points[:, 0])
    assert found == pytest.approx(expected, abs=3e-4)


BEDS = SERIES["beds"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"series": {"deaths": BEDS}}, r"series\.deaths: the model has no report"),
        (
            {"series": {"beds": BEDS | {"cumulative": True}}},
            r"series\.beds\.cumulative is for events",
        ),
        (
            {"series": {"beds": BEDS | {"origin": "2025-01-01"}}},
            r"series\.beds\.origin is 2025-01-01",
        ),
        ({"parameters": {"reporting": [0, 1]}}, r"as admissions\.reporting"),
        ({"parameters": {"beds.reporting": [0, 2]}}, r"beds\.reporting is 2"),
        ({"parameters": {"admissions.weekdays.Monday": 1}}, "estimates every day's factor"),
        ({"holdout": 84}, r"leaves no count of series\.admissions"),
        (
            {
                "model": MODEL.replace(reports={"cases": {"entering": "ill"}}),
                "series": {},
                "cases": BEDS,
            },
            "give its table under series",
        ),
    ],
)
def test_a_series_that_cannot_be_fitted_is_refused_by_name(folder, changes, message):
    with pytest.raises(InputError, match=message):
        as_problem(FIT | changes, folder)
