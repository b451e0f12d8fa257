"""Telework for a model with stages, kinds and a layer that not everyone belongs to."""

import json

import pandas as pd
import pytest

from epilayers import InputError, Model, analyze, limit, simulate, telework
from epilayers.cli.main import main
from epilayers.plots.studies import telework_curves

MODEL = Model(
    general_rate=0.3,
    population=100_000,
    epsilon=0.01,
    kinds={"adult": {"share": 0.75}, "child": {"share": 0.25, "susceptibility": 0.5}},
    stages={
        "ill": {"mean": 3, "infectivity": 1, "next": {"hospital": {"adult": 0.05, "child": 0}}},
        "hospital": {"mean": 8},
    },
    layers={"workplace": {"rate": 0.15, "sizes": {4: 1}, "members": {"adult": 0.8}}},
)


def capped(cap, **changes):
    """With the workplaces of four cut up by hand."""
    sizes = {1: 1} if cap == 1 else {1: 4 - cap, cap: 1}
    return MODEL.replace_layer("workplace", sizes=sizes).replace(**changes)


def test_a_rate_is_a_share_of_the_members(tmp_path, capsys):
    numbers = [analyze(capped(cap)).reproduction_number for cap in (2, 3)]
    row = telework(MODEL, target=sum(numbers) / 2).least.iloc[-1]
    assert (row.parameter, row.reproduction_number) == (2, pytest.approx(numbers[0]))
    assert [row.sent_home, row.members] == pytest.approx([0.5, 0.6])
    MODEL.save(path := tmp_path / "model.yaml")
    assert main(["telework", str(path)]) == 0
    assert "shares of those members, who are 60.0% of people" in capsys.readouterr().out


def test_the_peak_of_a_stage_is_bounded_as_a_share_or_in_people(tmp_path, capsys):
    peaks = {cap: limit(capped(cap)).attrs["peak_hospital"] for cap in (2, 3)}
    beds = round(100_000 * (peaks[2] + peaks[3]) / 2)
    found = telework(MODEL, max_peak={"hospital": beds / 100_000}, points=2)
    row = found.least.iloc[-1]
    assert (row.parameter, row.reached, found.stage) == (2, True, "hospital")
    assert row.peak_hospital == pytest.approx(peaks[2], rel=0.01)
    assert row.peak_size > found.target  # so it is not the infectious who were bounded
    assert "hospital" in telework_curves(found.curves, found.least).axes[0].get_ylabel()

    MODEL.save(path := tmp_path / "model.yaml")
    command = ["telework", str(path), "--max-peak", f"hospital={beds}"]
    assert main([*command, "--json"]) == 0
    printed = pd.DataFrame(json.loads(capsys.readouterr().out)["least"])
    assert printed.peak_hospital.tolist() == pytest.approx(found.least.peak_hospital)
    assert main(command) == 0
    assert f"keeps the peak in hospital at or under {beds} people" in capsys.readouterr().out


def test_the_error_of_a_stages_peak_holds_under_a_spell_of_telework():
    spell = {"start": {"hospital": 100}, "duration": 20}
    model = MODEL.replace_layer("workplace", sizes={2: 1}, rate=1).replace(measures={"home": spell})
    curves = telework(model, measure="home", max_peak="hospital=1", points=2).curves
    none, full = curves.iloc[0], curves.iloc[-1]
    assert full.peak_hospital + full.error < none.peak_hospital
    model = model.replace_measure("home", telework={"strategy": "cap", "parameter": 1})
    runs = simulate(model, population=400_000, runs=8)
    allowed = full.error + 4 * runs.peak_hospital.sem()
    assert runs.peak_hospital.mean() == pytest.approx(full.peak_hospital, abs=allowed)
    assert runs.time_at_home.mean() == pytest.approx(full.time_at_home, rel=0.01)


def test_with_imports_the_peak_is_sought_up_to_a_time():
    model = MODEL.replace(import_rate=1e-4, epsilon=0)
    with pytest.raises(InputError, match="--t-max"):
        telework(model, max_peak=0.5)
    row = telework(model, max_peak=0.5, t_max=10, points=2).least.iloc[0]
    assert row.peak_size == pytest.approx(limit(model, t_max=10).i.iloc[-1], rel=0.01)


@pytest.mark.parametrize(
    ("bound", "message"),
    [
        ("icu=0.1", "no stage is called 'icu'; the stages are ill, hospital"),
        ("hospital=many", "a stage and a number"),
        ("hospital=-1", "max_peak is -1"),
        ({"hospital": 0.1, "ill": 0.1}, "must bound one stage"),
        ({"hospital": 2e5}, "below the model's population, 100,000"),
    ],
)
def test_a_bad_bound_is_refused_with_its_cause(bound, message):
    with pytest.raises(InputError, match=message):
        telework(MODEL, max_peak=bound)


def test_what_telework_cannot_follow_is_refused_by_name():
    rule = {"layer": "workplace", "stage": "ill", "duration": 5, "scale": {"general": 0}}
    held = MODEL.replace(measures={"home": {"start": 5}, "held": {"quarantine": rule}})
    with pytest.raises(InputError, match=r"measures\.held\.quarantine"):
        telework(held, measure="home", max_peak=0.1)
    groups = {"rate": 0.1, "compositions": [{"adult": 3, "child": 1, "weight": 1}]}
    with pytest.raises(InputError, match=r"layers\.workplace\.compositions"):
        telework(MODEL.replace(layers={"workplace": groups}))
