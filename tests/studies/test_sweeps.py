"""A study's comparison and forecast, from the config to the report, and what an edit reruns."""

import json
from collections import Counter

import pandas as pd
import pytest
import yaml

from builds import planned, snakemake
from epilayers import Model, analyze
from epilayers.cli.main import main
from shared_data import ROOT

pytestmark = pytest.mark.xdist_group("sweeps")

HOME = {
    "start": {"infectious": 0.03},
    "duration": 4,
    "telework": {"layer": "work", "strategy": "cap", "parameter": 2},
}
MODEL = {
    "population": 20_000,
    "epsilon": 0.01,
    "origin": "2024-01-01",
    "general_rate": 1.5,
    "recovery_rate": 1,
    "layers": {"work": {"rate": 0.3, "sizes": [0, 0, 0, 1]}},
    "measures": {"home": HOME, "campaign": {"start": 3, "vaccinate": 0.1}},
}
COMPARISON = {
    "model": "model.yaml",
    "draws": "draws.csv",
    "until": "2024-01-30",
    "variants": {"=Masks": {"home": None, "masks": {"scale": {"general": 0.7}}}},
    "sweep": {"home.duration": [2, 8], "masks.start": ["2024-01-02", "2024-01-04"]},
    "limits": {"peak_size": 2500},
    "costs": {"time_at_home": 1, "time_in_force_masks": 2000},
}
STUDY = {
    "comparison": "my files/comparison.yaml",
    "forecast": {"until": "2024-01-20", "step": 2, "draws": "my files/draws.csv"},
    "variants": {"=Longer": {"home": {"duration": 8}}},
    "runs": 2,
}
SUMMARIES = {"study_comparison", "plot_study_mine_comparison", "report_page", "all", "default"}


def arguments(folder, **comparison):
    files = ["--directory", folder, "--configfile", "config/quick.yaml", folder / "mine.yaml"]
    changes = json.dumps({"mine": {"comparison": comparison}})
    return [*files, "--config", f"studies={changes}"] if comparison else files


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    (files := folder / "my files").mkdir()
    Model(**MODEL).save(files / "model.yaml")
    (files / "draws.csv").write_text("general_rate\n1.4\n1.5\n1.6\n")
    (files / "comparison.yaml").write_text(yaml.safe_dump(COMPARISON, sort_keys=False))
    papers = dict.fromkeys(["footprint", "limit", "sobol", "network"])
    config = {**papers, "studies": {"school": None, "mine": STUDY}}
    (folder / "mine.yaml").write_text(yaml.safe_dump(config))
    snakemake(ROOT, *arguments(folder))
    return folder


def table(folder, name):
    return folder / f"results/tables/study_mine_{name}.csv"


def test_the_tables_equal_those_of_the_commands(built, tmp_path):
    files, out, curves = built / "my files", tmp_path / "out.csv", tmp_path / "curves.csv"
    assert main(["compare", f"{files}/comparison.yaml", f"--out={out}", f"--curves={curves}"]) == 0
    assert table(built, "comparison").read_text() == out.read_text()
    assert table(built, "comparison.curves").read_text() == curves.read_text()
    flags = ["--until=2024-01-20", "--step=2", f"--draws={files}/draws.csv", f"--out={out}"]
    assert main(["forecast", f"{files}/model.yaml", *flags]) == 0
    assert table(built, "forecast").read_text() == out.read_text()


def test_a_new_value_reruns_only_its_points_and_the_summaries(built):
    """A new cost and a new limit, which come with it, rerun no point either."""
    changes = {
        "sweep": {"home.duration": [2, 5, 8]},
        "costs": {"doses": 3},
        "limits": {"peak_size": 3000},
    }
    jobs = planned(ROOT, *arguments(built, **changes))
    rules = Counter(rule for rule, _ in jobs.elements())
    assert rules.pop("study_batch") == 1
    assert {"study_comparison", "report_page"} <= rules.keys() <= SUMMARIES

    (old,) = built.glob("results/work/studies/mine/*/*.json")
    stamp = old.with_suffix(".npz").stat().st_mtime_ns
    snakemake(
        ROOT, *arguments(built, **changes), targets=["results/tables/study_mine_comparison.csv"]
    )
    (new,) = set(old.parent.glob("*.json")) - {old}
    assert [entry["point"] for entry in json.loads(new.read_text())] == [{"home.duration": 5}]
    assert old.with_suffix(".npz").stat().st_mtime_ns == stamp
    rows = pd.read_csv(table(built, "comparison")).query("outcome == 'time_in_force_home'")
    assert rows["mean"].tolist()[:3] == pytest.approx([2, 5, 8])


def test_the_variants_keep_the_columns_of_the_release(built):
    found = pd.read_csv(table(built, "variants"))
    outcomes = ["final_size", "peak_size", "peak_time", "time_at_home"]
    simulated = [f"simulated_{name}{end}" for end in ("", "_error") for name in outcomes]
    assert list(found)[:15] == ["variant", "epsilon", *outcomes, "standard_error", *simulated]
    assert list(pd.read_csv(table(built, "variants.curves"))) == ["variant", "t", "i", "cumulative"]
    assert found.time_at_home.tolist() == pytest.approx([0, 0.5 * 4, 0.5 * 8])
    assert found.final_size.is_monotonic_decreasing
    assert found.final_size[0] == pytest.approx(analyze(Model(**MODEL)).final_size, abs=0.005)
    for outcome, slack in (("final_size", 0.002), ("time_at_home", 0.002), ("peak_time", 0.1)):
        gap = found[f"simulated_{outcome}"] - found[outcome]
        assert (gap.abs() <= 4 * found[f"simulated_{outcome}_error"] + slack).all()


def test_the_report_opens_on_the_decision(built):
    page = (built / "results/report.html").read_text(encoding="utf-8")
    assert page.partition("<h2>")[2].startswith("Comparisons and forecasts")
    assert "The cheapest choice that keeps the limits" in page
    assert "This is a projection" in page
    assert "=Longer: " in page and "for 4 units of time at home" in page
