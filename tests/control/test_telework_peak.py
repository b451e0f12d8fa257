"""The least telework that keeps the peak under a bound."""

import json

import numpy as np
import pandas as pd
import pytest

from epilayers import InputError, Layer, Model, limit, telework, trajectories
from epilayers.cli.main import main
from epilayers.control.telework.outcomes import teleworked
from epilayers.control.telework.search import THOROUGH, least_step
from epilayers.model.on_site import steps
from models import french
from shared_data import ROOT

SPELL = {"start": {"infectious": 0.01}, "duration": 14}
OFFICES = Model(
    general_rate=0.5,
    recovery_rate=1,
    layers={
        "household": Layer(rate=0.5, sizes=[1, 1, 1]),
        "workplace": Layer(rate=0.09, sizes=[1, *[0] * 9, 1, 0, 0, 0, 0, 1, 0, 0, 1]),
    },
    measures={"home": SPELL},
)


def with_spell(strategy, parameter):
    rule = {"strategy": strategy, "parameter": parameter}
    return OFFICES.replace(measures={"home": {**SPELL, "telework": rule}})


@pytest.fixture(scope="module")
def every_step():
    """The peak at each step of the linear strategy."""
    rates, parameters = steps(OFFICES.layers["workplace"].sizes, "linear")
    peaks = [limit(with_spell("linear", x), points=2).attrs["peak_size"] for x in parameters]
    return pd.Series(peaks, rates)


@pytest.mark.parametrize("margin", [2, 1.2, 1.001])
def test_the_answer_is_the_first_step_that_is_enough(every_step, margin):
    target = margin * every_step.min()
    assert every_step.iloc[0] > target and every_step.iloc[-1] > target  # the second wave
    row = telework(OFFICES, measure="home", max_peak=target, points=2).least.iloc[0]
    assert row.reached
    assert row.telework_rate == pytest.approx(every_step.index[every_step <= target][0])
    found = limit(with_spell("linear", row.parameter), tolerance=1e-8).attrs
    for key in ("peak_size", "peak_time", "final_size", "time_at_home"):
        assert row[key] == pytest.approx(found[key])
    assert row.time_at_home == pytest.approx(14 * row.sent_home)


def test_if_none_is_enough_the_command_says_how_low_the_peak_can_go(every_step, tmp_path, capsys):
    OFFICES.save(path := tmp_path / "model.yaml")
    command = ["telework", str(path), "--measure", "home", "--max-peak", "0.011"]
    assert main([*command, "--out", str(tmp_path / "curves.csv"), "--points", "3"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[1] == "No telework keeps it under 1.1%. The lowest that it can go:"
    _, rate, _, peak, *_ = lines[3].replace("%", "").split()
    assert float(rate) == pytest.approx(100 * every_step.idxmin(), abs=0.05)
    assert float(peak) == pytest.approx(100 * every_step.min(), abs=0.001)
    curve = pd.read_csv(tmp_path / "curves.csv").peak_size
    assert [curve[0], curve[2]] == pytest.approx(every_step.iloc[[0, -1]].tolist(), rel=1e-3)


def test_simulations_stay_under_the_bound_and_pass_it_with_less_telework():
    row = telework(OFFICES, measure="home", max_peak=0.05, points=2).least.iloc[-1]

    def mean_peak(cap):
        runs = trajectories(
            with_spell("cap", cap), population=200_000, initial=200, runs=6, times=range(40)
        )
        return runs.groupby("run").i.max().mean()

    assert mean_peak(row.parameter) < 0.05 < mean_peak(row.parameter + 1)


@pytest.mark.parametrize("bottom", [3, 137, 512, 998])
def test_a_dip_between_two_points_of_the_grid_is_found(bottom):
    rates = np.linspace(0, 1, 1001)

    def value(step):
        return 1 + abs(step - bottom)

    assert least_step(rates, value, lambda x: value(x) <= 2, THOROUGH) == (bottom - 1, True)
    assert least_step(rates, value, lambda x: False, THOROUGH) == (bottom, False)


def test_a_peak_that_the_measure_cuts_off_at_its_threshold_is_not_over_it():
    model = OFFICES.replace(measures={"home": {"start": {"infectious": 0.02}}})
    least = telework(model, measure="home", max_peak=0.02, points=2, cores=2).least
    assert least.reached.all() and least.peak_size.tolist() == pytest.approx([0.02] * 3, rel=1e-5)


@pytest.mark.parametrize("name", [[], ["--measure", "home"]])
def test_a_model_without_measures_gets_telework_for_ever(name, capsys, caplog):
    path = ROOT / "examples" / "influenza.yaml"
    assert main(["telework", str(path), *name, "--max-peak", "0.03", "--json"]) == 0
    cap = json.loads(capsys.readouterr().out)["least"][-1]["parameter"]
    peaks = [limit(teleworked(french(), "workplace", "cap", x)).attrs for x in (cap, cap + 1)]
    assert peaks[0]["peak_size"] < 0.03 < peaks[1]["peak_size"]
    assert "from time 0 and never ends" in caplog.text


def test_a_warning_of_the_limit_is_given_once(caplog):
    stop = {"end": 1e4, "scale": {"general": 0, "household": 0, "workplace": 0}}
    model = OFFICES.replace_layer("workplace", sizes=[0, 1]).replace(measures={"home": stop})
    telework(model.replace_layer("workplace", rate=0), measure="home", max_peak=0.5, points=2)
    assert caplog.text.count("for extinct") == 1


def test_a_dip_within_the_error_of_a_sampled_peak_is_no_answer(tmp_path, capsys, caplog):
    """The limit samples groups for this shape under a spell of telework."""
    spell = {"start": 2, "duration": 1}
    model = OFFICES.replace(general_rate=1.5, infectious_shape=2.5, measures={"home": spell})
    model.replace_layer("workplace", sizes=[0, 1]).save(path := tmp_path / "model.yaml")
    curves = telework(path, measure="home", max_peak=0.001, points=2).curves
    none, full = curves.iloc[0], curves.iloc[-1]
    assert full.error > 0.01 * full.peak_size
    target = min(full.peak_size + full.error / 2, (none.peak_size + full.peak_size) / 2)
    assert full.peak_size < target < none.peak_size
    assert main(["telework", str(path), "--measure", "home", "--max-peak", str(target)]) == 0
    printed = capsys.readouterr().out
    assert "No telework is sure to keep it under" in printed and "known only to ±" in printed
    assert "tolerance" not in caplog.text


def test_the_start_is_that_of_the_limit():
    options = {"epsilon": 0.005, "start": "eigenvector"}
    row = telework(OFFICES, measure="home", max_peak=0.5, points=2, **options).least.iloc[0]
    assert row.sent_home == 0
    assert row.peak_time == pytest.approx(limit(OFFICES, **options).attrs["peak_time"])


def test_the_question_about_r_says_that_no_measure_is_in_force(caplog):
    plain = telework(OFFICES.replace(measures={}), points=2).least
    assert not caplog.text
    assert telework(with_spell("cap", 2), points=2).least.equals(plain)
    assert "no measure in force" in caplog.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measure": "hom"}, "no measure is called 'hom'; .*: home"),
        ({"measure": None}, "max_peak needs a measure"),
        ({"max_peak": None}, "give the share infectious"),
        ({"max_peak": 3}, "max_peak is 3; it is a share"),
        ({"max_peak": 0}, "max_peak is 0"),
        ({"target": 1}, "target is 1, but it is for the reproduction number"),
        ({"outbreak_probability": True}, "does not go with max_peak"),
        ({"layer": "household"}, "measures.home.telework thins workplace"),
        ({"epsilon": 2}, "epsilon"),
        ({"start": "simulated"}, "start is 'simulated'"),
        ({"measure": None, "max_peak": None, "epsilon": 0.1}, "epsilon is 0.1, but it needs"),
    ],
)
def test_a_bad_question_is_refused_with_its_cause(options, message):
    with pytest.raises(InputError, match=message):
        telework(with_spell("cap", 2), **{"measure": "home", "max_peak": 0.03, **options})
