"""The commands, as a user calls them."""

import io
import json

import pandas as pd
import pytest

from epilayers import Model, analyze, simulate
from epilayers.cli.main import main
from shared_data import ROOT

INFLUENZA = str(ROOT / "examples" / "influenza.yaml")
HOSTILE = "=cmd|$\\frac{<b>$_"


def test_analyze_prints_json_and_text(capsys):
    assert main(["analyze", INFLUENZA, "--json"]) == 0
    values = json.loads(capsys.readouterr().out)
    assert values["reproduction_number"] == analyze(Model.load(INFLUENZA)).reproduction_number
    assert list(values["shares"]) == ["general", "household", "workplace"]
    assert main(["analyze", INFLUENZA]) == 0
    assert "1.57314" in capsys.readouterr().out


def test_an_estimate_is_called_one(tmp_path, capsys):
    Model.load(INFLUENZA).replace(infectious_shape=0.5).save(tmp_path / "gamma.yaml")
    assert main(["analyze", str(tmp_path / "gamma.yaml")]) == 0
    lines = {line.split()[0]: line for line in capsys.readouterr().out.splitlines()}
    assert "estimate" not in lines["reproduction_number"]
    assert "estimate, standard error" in lines["growth_rate"]


def test_simulate_writes_the_same_file_on_one_core_and_two(tmp_path):
    for cores in "12":
        arguments = ["--population", "2e3", "--runs", "40", "--seed", "5", "--cores", cores]
        assert main(["simulate", INFLUENZA, *arguments, "--out", str(tmp_path / cores)]) == 0
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()
    expected = simulate(Model.load(INFLUENZA), population=2000, runs=40, seed=5)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "1"), expected)


def test_a_layers_name_stays_text_in_tables_and_figures(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    model = Model.load(INFLUENZA)
    model.replace(layers={HOSTILE: model.layers["household"]}).save("m.yaml")
    extras = ["--transmissions", "who.csv", "--trajectories", "t.csv", "--plot", "runs.png"]
    assert main(["simulate", "m.yaml", "--population", "500", "--initial", "50", *extras]) == 0
    assert f"infected_{HOSTILE}" in pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert set(pd.read_csv("who.csv").layer.dropna()) == {"general", f"'{HOSTILE}"}
    assert pd.read_csv("t.csv").i.iloc[[0, -1]].tolist() == [0.1, 0]
    assert main(["telework", "m.yaml", "--layer", HOSTILE, "--plot", "telework.svg"]) == 0
    assert (tmp_path / "runs.png").read_bytes().startswith(b"\x89PNG")
    assert "<svg" in (tmp_path / "telework.svg").read_text(encoding="utf-8")


def test_calibrate_fills_in_a_file_without_rates(tmp_path, capsys):
    template, out = tmp_path / "template.yaml", tmp_path / "elsewhere" / "model.yaml"
    (tmp_path / "sizes.csv").write_text("size,households\n1,3\n4,7\n")
    template.write_text("recovery_rate: 0.2\nlayers: {home: {sizes: sizes.csv}}")
    target = ["--doubling-time", "5", "--share", "home=0.3"]
    assert main(["calibrate", str(template), *target, "--out", str(out)]) == 0
    result = analyze(Model.load(out))
    assert (result.growth_rate * 5, result.shares["home"]) == pytest.approx((0.693147, 0.3))
    assert main(["calibrate", str(template), *target, "--share", "home=0.1"]) == 2
    assert "twice" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("target", "answer"),
    [("1", "keep at most 17 on site"), ("0.5", "No telework reaches"), ("2", "already")],
)
def test_telework_answers_in_words(target, answer, capsys):
    assert main(["telework", INFLUENZA, "--target", target]) == 0
    assert answer in capsys.readouterr().out


def test_a_failed_command_keeps_the_old_output(tmp_path, capsys):
    (out := tmp_path / "runs.csv").write_text("earlier")
    assert (
        main(["simulate", INFLUENZA, "--population", "5", "--initial", "6", "--out", str(out)]) == 2
    )
    assert "initial is 6" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
