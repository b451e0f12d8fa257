"""The limit ODE under scaled rates, vaccination and thresholds."""

import io
import math

import numpy as np
import pandas as pd
import pytest

from epilayers import Model, limit, reduce
from epilayers.cli.main import main
from epilayers.deterministic import switches
from epilayers.deterministic.outcomes import limit_outcomes
from epilayers.deterministic.request import Request
from epilayers.deterministic.solution import solve
from epilayers.exact.final_size import final_size
from epilayers.model.in_force import under
from epilayers.support.errors import InputError
from limit_equations import gap, scaled_groups
from models import french, small_groups
from switched_equations import Equations

MODELS = {
    "sir": small_groups(2),
    "sublinear": small_groups(2, local_exponent=0.5, latent_rate=3),
    "every_key": scaled_groups(2, immune=0.2, latent_rate=3, infectious_shape=2),
}
CLOSED = {"general": 0.1, "home": 0.5, "work": 0}


def worst(table, equations):
    return (table.drop(columns="t") - equations.at(table.t)).abs().max().max()


@pytest.mark.parametrize("name", MODELS)
def test_overlapping_measures_thresholds_and_vaccination_follow_the_equations(name):
    measures = {
        "curb": {"start": {"infectious": 0.012}, "duration": 2, "scale": {"general": 0.3}},
        "party": {"end": 9, "scale": {"general": 1.5, "home": 2}},
        "first": {"vaccinate": 0.05},
        "second": {"start": 10, "vaccinate": 0.3, "scale": {"work": 3}},
    }
    equations = Equations(MODELS[name], 0.01)
    equations.vaccinate(0.05)
    start = equations.run(9, 0.012, 1, general=1.5, home=2)
    equations.run(start + 2, general=0.45, home=2)
    equations.run(9, general=1.5, home=2)
    equations.run(10)
    equations.vaccinate(0.3)
    equations.run(15, work=3)
    model = MODELS[name].replace(measures=measures)
    for method in ("ode", "edge-based"):
        table = limit(model, epsilon=0.01, t_max=15, points=61, method=method)
        assert worst(table, equations) < 1e-7
        found = [table.attrs[key] for key in ("start_curb", "end_curb", "end_party", "end_second")]
        assert found == pytest.approx([start, start + 2, 9, math.nan], abs=1e-6, nan_ok=True)
    early = solve(model, Request(epsilon=0.01), end=15).trajectory
    assert early.curve("cumulative").at(table.t) == pytest.approx(table.cumulative, abs=1e-7)
    outcomes = limit_outcomes(model, 0.01)._asdict()
    assert outcomes == pytest.approx({key: table.attrs[key] for key in outcomes}, rel=1e-3)


@pytest.mark.parametrize("ending", [{"end": {"infectious": 0.005}}, {"duration": 1.5}])
def test_a_repeat_starts_at_every_rise(ending):
    measure = {"start": {"infectious": 0.02}, "repeat": True, "scale": CLOSED, **ending}
    table = limit(MODELS["sir"].replace(measures={"stop": measure}), t_max=30)
    equations, expected = Equations(MODELS["sir"], 0.001), []
    while (start := equations.run(100, 0.02, 1)) < 100:
        until = (100, 0.005, -1) if "end" in ending else (start + 1.5,)
        expected.append((start, equations.run(*until, **CLOSED)))
    assert len(expected) > 2 and worst(table, equations) < 1e-6
    np.testing.assert_allclose([x[1:] for x in table.attrs["in_force"]], expected, atol=1e-4)


@pytest.mark.parametrize("method", ["ode", "edge-based"])
def test_an_epidemic_returns_from_almost_nothing(method):
    model = MODELS["sir"].replace(measures={"stop": {"start": 1, "end": 60, "scale": CLOSED}})
    equations = Equations(MODELS["sir"], 0.001)
    equations.run(1), equations.run(60, **CLOSED), equations.run(200)
    table = limit(model, times=np.arange(200), method=method)
    assert table.i[60] < 1e-20 and table.i[61:].max() > 0.02
    assert table.i[60] == pytest.approx(equations.at([60]).i[0], rel=1e-6)
    assert worst(table, equations) < 1e-6


def test_the_deepest_trough_is_followed_and_a_deeper_one_is_reported(caplog):
    def paused(end):
        measures = {"stop": {"end": end, "scale": {"general": 0}}}
        model = Model(general_rate=2, recovery_rate=1, epsilon=0.001, measures=measures)
        return limit(model, times=[800])

    # The cases fall at the rate 1 and rise at 0.998, but for their own use of susceptibles.
    assert paused(400).i[0] == pytest.approx(0.001 * math.exp(-0.8), rel=0.005)
    assert not caplog.text
    assert paused(1e9).attrs["final_size"] == pytest.approx(0.001) and "extinct" in caplog.text


def test_a_later_rise_in_the_rates_is_waited_for():
    model = french(0.1, 0.1, 0.001).replace(
        measures={"up": {"start": 80, "scale": {"general": 20}}}
    )
    found = limit(model, epsilon=1e-9).attrs
    assert found["final_size"] == pytest.approx(final_size(under(model, ["up"]), 1e-9), abs=1e-7)


def test_what_happens_after_the_epidemic_is_in_the_table_but_has_no_start():
    measures = {"late": {"start": 1e6, "vaccinate": 0.5}, "never": {"start": {"infectious": 0.9}}}
    table = limit(french().replace(measures=measures), times=[1e6 - 1, 1e6])
    assert table.s[1] == pytest.approx(table.s[0] / 2) and table.cumulative.nunique() == 1
    assert np.isnan([table.attrs["start_late"], table.attrs["start_never"]]).all()
    assert table.attrs["in_force"] == [("late", 1e6, math.inf)]


def test_the_rules_of_thresholds():
    peak, peak_time = limit_outcomes(french(), 0.001, 1e-9)[1:]
    measures = {
        "at_once": {"start": {"infectious": 0.001}, "end": {"infectious": 0.01}},
        "too_late": {"start": {"infectious": 0.05}, "end": 1},
        "grazed": {"start": {"infectious": peak * (1 - 1e-6)}},
        "level": {"start": {"infectious": 0.02}, "end": {"infectious": 0.02}},
        "never_above": {"start": 1, "end": {"infectious": 0.5}},
    }
    found = limit(french().replace(measures=measures)).attrs
    assert found["start_at_once"] == 0 and found["start_level"] < peak_time < found["end_level"]
    assert found["start_grazed"] == pytest.approx(peak_time, abs=0.01)
    assert np.isnan([found["start_too_late"], found["end_never_above"]]).all()
    times = [found[key] for key in ("end_at_once", "start_level", "end_level")]
    assert list(limit(french(), times=times).i) == pytest.approx([0.01, 0.02, 0.02], abs=1e-8)


@pytest.mark.parametrize("start", ["eigenvector", "simulated"])
def test_time_0_of_a_single_case_is_when_it_reaches_epsilon(start):
    options = {
        "epsilon": 0.01,
        "start": start,
        "times": [0, 1, 2, 3],
        "population": 2000,
        "runs": 9,
    }
    measures = {"stop": {"start": 2, "scale": {"general": 0, "home": 0, "work": 0}}}
    plain, stopped = (limit(MODELS["sir"].replace(measures=x), **options) for x in ({}, measures))
    assert gap(plain[:3], stopped[:3]) < 1e-8
    assert stopped.i[3] == pytest.approx(plain.i[2] * math.exp(-1.3), abs=1e-8)


def test_telework_for_ever_is_the_reshaped_law():
    model = french().replace(measures={"home": {"telework": {"strategy": "cap", "parameter": 20}}})
    table, law = limit(model), model.layers["workplace"].sizes
    capped = french().replace_layer("workplace", sizes=under(model, ["home"]).layers[1].sizes)
    assert gap(table, limit(capped)) < 1e-12
    sent = (law.sizes - 20).clip(0) @ law.probabilities / law.mean
    assert table.attrs["time_at_home"] == pytest.approx(sent * table.t.max(), rel=0.05)


def test_a_calendar_of_2000_measures_is_their_product():
    measures = {
        f"m{k}": {"start": k / 100, "end": (k + 1) / 100, "scale": {"general": 1.5}}
        for k in range(2000)
    }
    table = limit(MODELS["sir"].replace(measures=measures), t_max=20)
    assert gap(table, limit(MODELS["sir"].replace(general_rate=1.05), t_max=20)) < 1e-7
    assert len(table.attrs["in_force"]) == 2000


def test_too_many_switches_are_refused(monkeypatch):
    monkeypatch.setattr(switches, "MAX_SWITCHES", 50)
    measure = {"start": {"infectious": 0.02}, "duration": 1e-4, "repeat": True, "scale": CLOSED}
    with pytest.raises(InputError, match=r"measures\.stop: .* 50 times"):
        limit(MODELS["sir"].replace(measures={"stop": measure}))


def test_the_command_takes_times_and_prints_the_measures(tmp_path, capsys, caplog):
    model = french().replace(measures={"stop": {"start": 2, "end": 5, "scale": {"general": 0}}})
    model.save(path := tmp_path / "model.yaml")
    assert main(["limit", str(path), "--times", "7,0,3.5,7"]) == 0
    out, messages = capsys.readouterr()
    expected = limit(model, t_max=7, points=3).iloc[[2, 0, 1, 2]]
    np.testing.assert_allclose(pd.read_csv(io.StringIO(out)), expected, rtol=1e-9)
    assert "stop starts at time 2 and ends at 5" in messages and "Time at home: 0" in messages
    assert not {"in_force", "time_at_home"} & set(limit(french()).attrs)


def test_the_reduction_says_that_it_ignores_measures(caplog):
    model = french().replace(measures={"jab": {"vaccinate": 0.5}})
    assert reduce(model, t_max=5).equals(reduce(french(), t_max=5))
    assert "no measure in force" in caplog.text


@pytest.mark.parametrize("times", [[], [-1], [math.nan], "12", [[1, 2]], [True], {1: 2}])
def test_bad_times_are_refused(times):
    with pytest.raises(InputError, match="times is"):
        limit(french(), times=times)


def test_times_replace_the_grid():
    assert list(limit(french(), times=pd.Series([3, 1], index=[1, 0])).t) == [3, 1]
    with pytest.raises(InputError, match="replaces both"):
        limit(french(), times=[1], t_max=2)


def test_a_long_step_in_a_full_stop_keeps_the_cases_at_its_end_accurate():
    layers = {
        "home": {"rate": 0.528, "sizes": [1, 1, 1]},
        "work": {"rate": 0.0223, "sizes": {8: 1}},
    }
    stop = {
        "start": {"infectious": 0.01},
        "duration": 55,
        "scale": dict.fromkeys(["general", *layers], 0),
    }
    periods = {"recovery_rate": 0.25, "infectious_shape": 3, "latent_rate": 1.52, "latent_shape": 2}
    model = Model(general_rate=0.302, layers=layers, measures={"stop": stop}, **periods)
    rough, fine = (limit(model, t_max=400, method="ode", tolerance=x) for x in (1e-4, 1e-9))
    assert gap(rough, fine) < rough.attrs["error"] <= 3e-3
