"""Measures in a model file, and the model that they amount to while in force."""

import datetime
import json
import re

import pandas as pd
import pytest

from epilayers import InputError, Measure, Model, analyze, calibrate, telework
from epilayers.cli.main import main
from epilayers.model.in_force import effect
from shared_data import ROOT

BASE = Model.load(ROOT / "examples/influenza.yaml")
RISING = {"infectious": 0.01}


@pytest.mark.parametrize(
    ("measure", "message"),
    [
        (
            {"scale": {"school": 0.5}},
            "measures.mine.scale: no route is called 'school'; the routes",
        ),
        ({"scale": {"general": -1}}, "measures.mine.scale.general is -1"),
        ({"start": 5, "end": 5}, "measures.mine: end is 5; it must come after the start, 5"),
        ({"end": 5, "duration": 5}, "measures.mine: end and duration are both given"),
        (
            {"start": RISING, "end": RISING, "repeat": True},
            "measures.mine: repeat needs a duration",
        ),
        ({"start": RISING, "repeat": True}, "measures.mine: repeat needs a duration"),
        (
            {"duration": 5, "repeat": True},
            "measures.mine: repeat needs a start that can come again",
        ),
        ({"start": {"infectious": 2}}, "measures.mine.start.infectious is 2"),
        ({"start": "2020-03-17"}, "measures.mine.start is the date 2020-03-17; give the model an"),
        ({"start": "17/03/2020"}, "measures.mine.start is '17/03/2020'"),
        ({"vaccinate": 20}, "measures.mine.vaccinate is 20"),
        ({"telework": {"strategy": "cap"}}, "measures.mine.telework: give one of parameter and"),
        ({"telework": {"strategy": "linear", "parameter": 10}}, "the share that stays on site"),
        ({"telework": {"layer": "x", "strategy": "cap", "rate": 1}}, "mine.telework.layer is 'x'"),
    ],
)
def test_a_bad_measure_is_named_with_its_key(measure, message):
    with pytest.raises(InputError, match=re.escape(message)):
        BASE.replace(measures={"mine": measure})


def test_the_number_of_measures_has_a_limit():
    assert len(BASE.replace(measures={str(n): {} for n in range(2000)}).measures) == 2000
    with pytest.raises(InputError, match="at most 2000"):
        BASE.replace(measures={str(n): {} for n in range(2001)})


def test_dates_count_from_the_origin_and_a_model_is_saved_whole(tmp_path):
    text = "origin: 2020-02-15\nmeasures:\n  lockdown: {start: 2020-03-17, end: '2020-05-11'}\n"
    (tmp_path / "dated.yaml").write_text(BASE.to_yaml() + text)
    dated = Model.load(tmp_path / "dated.yaml")
    assert dated.measures["lockdown"] == Measure(start=31, end=86)
    for model in (dated, Model.load(ROOT / "examples/lockdown.yaml")):
        model.save(tmp_path / "saved.yaml")
        assert (
            Model.load(tmp_path / "saved.yaml") == model == Model(**model.model_dump(mode="json"))
        )
    with pytest.raises(InputError, match=r"measures\.early\.start is 2020-01-01; it must not be"):
        dated.replace(measures={"early": {"start": "2020-01-01"}})


@pytest.mark.parametrize("strategy", ["linear", "sublinear", "cap"])
def test_telework_for_ever_is_the_papers_reshaped_law(strategy):
    least = telework(BASE).least.set_index("strategy").loc[strategy]
    for given in ({"parameter": least.parameter}, {"rate": least.telework_rate - 1e-9}):
        model = BASE.replace(measures={"home": {"telework": {"strategy": strategy, **given}}})
        found = analyze(model, under="home").reproduction_number
        assert found == pytest.approx(least.reproduction_number, rel=1e-12)
        assert effect(model, ["home"]).at_home == pytest.approx(least.sent_home)


def test_factors_multiply_and_the_strictest_telework_holds(tmp_path, capsys):
    def measure(cap):
        return {"scale": {"general": 0.5}, "vaccinate": 0.5} | {
            "telework": {"strategy": "cap", "parameter": cap}
        }

    BASE.replace(measures={"a": measure(1), "b": measure(20)}).save(tmp_path / "model.yaml")
    assert main(["analyze", str(tmp_path / "model.yaml"), "--json", "--under=a", "--under=b"]) == 0
    same = BASE.replace(general_rate=BASE.general_rate / 4, immune=0.75)
    expected = analyze(same.replace_layer("workplace", rate=0)).reproduction_number
    assert json.loads(capsys.readouterr().out)["reproduction_number"] == pytest.approx(expected)
    assert main(["analyze", str(tmp_path / "model.yaml"), "--under", "c"]) == 2
    assert "no measure is called 'c'; there is a, b" in capsys.readouterr().err


def test_the_formulas_say_that_no_measure_is_in_force(caplog):
    model = BASE.replace(measures={"masks": {"scale": {"general": 0.5}}})
    assert analyze(model) == analyze(BASE)
    shares = {"household": 0.3, "workplace": 0.3}
    assert calibrate(model, reproduction_number=1.5, shares=shares).measures == model.measures
    assert caplog.text.count("with no measure in force") == 2


@pytest.mark.parametrize("key", ["parameter", "rate"])
def test_a_step_copied_from_the_telework_table_is_the_same_step(key, tmp_path):
    assert main(["telework", str(ROOT / "examples/influenza.yaml"), "--out", f"{tmp_path}/a"]) == 0
    for row in pd.read_csv(tmp_path / "a").rename(columns={"telework_rate": "rate"}).itertuples():
        step = {"strategy": row.strategy, key: getattr(row, key)}
        model = BASE.replace(measures={"home": {"telework": step}})
        assert effect(model, ["home"]).at_home == pytest.approx(row.sent_home, abs=1e-9)


@pytest.mark.parametrize(
    ("measure", "warning"),
    [
        ("{telework: {strategy: linear, rate: 0.01}}", "mine.telework sends nobody home. Its rate"),
        ("{telework: {strategy: cap, parameter: 50}}", "mine.telework sends nobody home. Its para"),
        ("{vaccinate: 0.4, duration: 60}", "mine.duration changes nothing"),
        ("{vaccinate: 0.4, start: 3, end: 60}", "mine.end changes nothing"),
        ("{vaccinate: {share: 0.4, over: 60}, duration: 30}", "before the rollout's last round"),
        ("{start: {infectious: 0.1}, end: {infectious: 0.1}, scale: {general: 0}}", "the same thr"),
        ("{start: 20200317, scale: {general: 0}}", "For the date, write 2020-03-17"),
        ("{start: 5}", "mine does nothing"),
        ("{start: {infectious: 0.1}, duration: 9, repeat: true, vaccinate: 0.1}", None),
        ("{start: 2020-03-17, duration: 9, telework: {strategy: cap, rate: 0.02}}", None),
    ],
)
def test_a_setting_that_misleads_gets_one_warning(measure, warning, tmp_path, capsys, caplog):
    path = tmp_path / "model.yaml"
    path.write_text(f"{BASE.to_yaml()}origin: 2020-02-15\nmeasures:\n  mine: {measure}\n")
    assert main(["analyze", str(path)]) == 0
    printed = capsys.readouterr().err
    assert printed.count("measures.mine") == bool(warning) and (warning or "") in printed
    built = Model(**Model.load(path).model_dump())
    caplog.clear()
    analyze(built)
    assert caplog.text.count("measures.mine") == bool(warning)


def test_a_measure_holds_a_date_until_it_joins_a_model():
    measure = Measure(start=datetime.date(2020, 3, 17), end="2020-05-11", scale={"general": 0})
    dated = BASE.replace(origin="2020-02-15", measures={"lockdown": measure})
    assert dated.measures["lockdown"] == measure.replace(start=31, end=86)
    with pytest.raises(InputError, match="start is the date 2020-03-17; give the model an origin"):
        BASE.replace(measures={"lockdown": measure})
    with pytest.raises(InputError, match="it must come after the start"):
        dated.replace(measures={"lockdown": measure.replace(end="2020-03-01")})


@pytest.mark.parametrize(("strategy", "exponent"), [("linear", 1), ("sublinear", 0.5), ("cap", 0)])
def test_a_strategy_is_an_exponent(strategy, exponent):
    rules = {"named": {"strategy": strategy}, "power": {"exponent": exponent}}
    model = BASE.replace(measures={k: {"telework": {**x, "rate": 0.4}} for k, x in rules.items()})
    assert analyze(model, under="named") == analyze(model, under="power")
    kept = effect(
        BASE.replace(measures={"m": {"telework": {"exponent": 0.25, "parameter": 2}}}), "m"
    )
    assert kept.on_site["workplace"][[0, 1, 15, 16, 49]].tolist() == [1, 2, 4, 5, 6]
