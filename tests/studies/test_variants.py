"""A study's measures beside their variants."""

import pandas as pd
import pytest
import yaml

from builds import snakemake
from epilayers import InputError, Model, analyze, trajectories
from epilayers.cli.main import main
from epilayers.pipeline.config.variants import variant_models
from epilayers.plots.studies import simulated_runs
from epilayers.studies.spells import median_spells
from shared_data import ROOT

LOCKDOWN = Model.load(ROOT / "examples/lockdown.yaml")
SMALL = {
    "general_rate": 1.5,
    "recovery_rate": 1,
    "layers": {"work": {"rate": 0.3, "sizes": [0, 0, 0, 1]}},
    "measures": {
        "home": {
            "start": {"infectious": 0.03},
            "duration": 4,
            "telework": {"layer": "work", "strategy": "cap", "parameter": 2},
        },
        "campaign": {"start": 3, "vaccinate": 0.1},
    },
}


def test_a_variant_amends_adds_and_drops_measures():
    changes = {"end": 100, "telework": {"parameter": 2}, "scale": {"household": 1.2}}
    variants = {"a": {"lockdown": changes, "campaign": None, "masks": {}}, "dropped": None}
    none, own, variant = variant_models(LOCKDOWN, variants).values()
    assert (none.measures, own, list(variant.measures)) == ({}, LOCKDOWN, ["lockdown", "masks"])
    found = variant.measures["lockdown"]
    assert (found.end, found.duration, found.telework.rate) == (100, None, None)
    assert found.scale == {"general": 0.6, "household": 1.2}
    with pytest.raises(InputError, match=r"variants\.b: the model has no measure 'campain'"):
        variant_models(LOCKDOWN, {"b": {"campain": None}})
    with pytest.raises(InputError, match=r"variants\.b: measures\.lockdown\.duration is -1"):
        variant_models(LOCKDOWN, {"b": {"lockdown": {"duration": -1}}})


def test_a_study_compares_its_variants_in_the_report(tmp_path):
    study = {"model": SMALL, "population": 20_000, "runs": 2, "epsilon": 0.01}
    study["variants"] = {"=Longer": {"home": {"duration": 8}}}
    papers = dict.fromkeys(["footprint", "limit", "sobol", "network"])
    config = yaml.safe_dump({**papers, "studies": {"school": None, "mine": study}})
    (tmp_path / "mine.yaml").write_text(config)
    files = ("--configfile", "config/quick.yaml", tmp_path / "mine.yaml")
    snakemake(ROOT, "--directory", tmp_path, *files)

    table = pd.read_csv(tmp_path / "results/tables/study_mine_variants.csv")
    assert table.time_at_home.tolist() == pytest.approx([0, 0.5 * 4, 0.5 * 8])
    assert table.final_size.is_monotonic_decreasing
    assert table.final_size[0] == pytest.approx(analyze(Model(**SMALL)).final_size, abs=0.005)
    for outcome in ("final_size", "time_at_home"):
        gap = table[f"simulated_{outcome}"] - table[outcome]
        assert (gap.abs() <= 4 * table[f"simulated_{outcome}_error"] + 0.002).all()
    page = (tmp_path / "results/report.html").read_text(encoding="utf-8")
    assert "=Longer: " in page
    assert "for 4 units of time at home" in page


def test_many_runs_are_bands_under_the_median_spell(tmp_path):
    model, scale = Model(**SMALL), {"population": 2000, "initial": 20}
    runs = trajectories(model, times=[0, 5, 30], runs=21, **scale)
    spells = median_spells(model, runs).set_index("measure")
    assert spells.loc["campaign"].tolist() == [3, 3]
    assert spells.end["home"] - spells.start["home"] == pytest.approx(4)
    summary = pd.DataFrame({"outbreak": [True] * 21, "final_size": 0.5})
    axes = simulated_runs(runs, summary, spells.reset_index()).axes[0]
    assert (len(axes.collections), len(axes.patches)) == (2 * 3, 1)

    model.save(tmp_path / "model.yaml")
    for command in (["simulate", "--population", "500", "--runs", "3"], ["limit", "--points", "9"]):
        assert (
            main([*command, str(tmp_path / "model.yaml"), "--plot", str(tmp_path / "a.svg")]) == 0
        )
        assert "<!-- campaign -->" in (tmp_path / "a.svg").read_text()
