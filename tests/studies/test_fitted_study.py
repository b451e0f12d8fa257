"""A study that names a fit file."""

import json

import pandas as pd
import pytest
import yaml

from builds import planned, snakemake
from epilayers import InputError, Model, analyze, compare
from epilayers.fitting.holdout import SCORES
from epilayers.pipeline.config.loading import load_config
from epilayers.pipeline.report.answers import StudyLabel, answers
from shared_data import ROOT

PAPERS = dict.fromkeys(["footprint", "limit", "sobol", "network"])
LAYERS = {
    "household": {"rate": 1, "sizes": [0, 1]},
    "workplace": {"rate": 0.1, "sizes": [0] * 9 + [1]},
}
FIT = {
    "model": {"general_rate": 0.4, "recovery_rate": 1, "layers": LAYERS},
    "households": {"table": "study.csv"},
    "parameters": {"household.rate": [0.01, 10]},
    "draws": 100,
}
STUDY = "susceptibles,index,infected,households\n1,1,0,60\n1,1,1,40\n"


def test_the_report_answers_for_the_fitted_model_and_only_new_data_refit(tmp_path):
    comparison = {"sweep": {"general_rate": [0.4, 1]}, "max_draws": 4}
    study = {"fit": "fit.yaml", "population": 2000, "runs": 2, "comparison": comparison}
    studies = {"school": None, "mine": study}
    (tmp_path / "mine.yaml").write_text(yaml.safe_dump({**PAPERS, "studies": studies}))
    (tmp_path / "fit.yaml").write_text(yaml.safe_dump(FIT))
    (tmp_path / "study.csv").write_text(STUDY)
    call = ("--directory", tmp_path, "--configfile", "config/quick.yaml", tmp_path / "mine.yaml")
    snakemake(ROOT, *call)

    # A case infects its one partner with chance rate / (rate + 1), which is 40 in 100 here.
    model = Model.load(tmp_path / "results/models/study_mine.yaml")
    assert model.layers["household"].rate == pytest.approx(2 / 3, rel=1e-4)
    summary = pd.read_csv(tmp_path / "results/tables/study_mine_summary.csv", index_col=0).value
    assert summary.reproduction_number == pytest.approx(analyze(model).reproduction_number)
    page = (tmp_path / "results/report.html").read_text(encoding="utf-8")
    assert "household.rate 0.667 (" in page
    assert "suffices in 95% of them" in page
    assert "do not determine general_rate (0.4) and workplace.rate (0.1)" in page
    draws = tmp_path / "results/tables/study_mine_fit.draws.csv"
    expected = compare(model.replace(population=2000), draws=draws, **comparison).table
    found = pd.read_csv(tmp_path / "results/tables/study_mine_comparison.csv")
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-9)
    assert (found.low < found.high).any()

    def rules(*more):
        return {rule for rule, _ in planned(ROOT, *call, *more)}

    (tmp_path / "study.csv").write_text("# A remark.\n" + STUDY)
    other_target = rules("--config", f"studies={json.dumps({'mine': {'target': 0.9}})}")
    assert {rule for rule in other_target if rule.startswith("study_")} == {"study_telework"}
    (tmp_path / "study.csv").write_text(STUDY.replace("40", "41"))
    assert rules() >= {"study_fit", "study_epidemic", "study_telework", "study_batch"}


def test_a_fit_takes_the_place_of_an_earlier_model_and_survives_a_dump():
    earlier = {"seed": 1, "studies": {"mine": "examples/influenza.yaml"}}
    config = load_config([earlier, {"studies": {"mine": {"fit": "examples/fit.yaml"}}}], ROOT)
    assert config.studies["mine"].outline.recovery_rate == 0.2439
    assert load_config([config.model_dump(mode="json")], ROOT) == config
    both = {"model": "examples/influenza.yaml", "fit": "examples/fit.yaml"}
    for study, message in ((both, "one of model and fit"), ({"fit": "no.yaml"}, r"no\.yaml")):
        with pytest.raises(InputError, match=rf"studies\.mine.*{message}"):
            load_config([{"seed": 1, "studies": {"mine": study}}], ROOT)


def test_the_report_says_when_a_study_does_not_start_from_the_fitted_epsilon():
    row = {"parameter": "epsilon", "value": 1e-6, "low": 1e-7, "high": 1e-5, "derived": False}

    def text(epsilon):
        outcomes = dict.fromkeys(["final_size", "peak_size", "time_at_home"], 0.1)
        tables = {
            "summary": pd.DataFrame({"quantity": ["reproduction_number"], "value": 2}),
            "variants": pd.DataFrame([{"variant": "A", "epsilon": epsilon, **outcomes}]),
            "fit.estimates": pd.DataFrame([row]),
        }
        return answers(StudyLabel("mine", "mine", None, True), tables)["Measures"]

    assert "meets another epidemic" in text(1e-5)
    assert "meets another epidemic" not in text(1e-6)


def test_the_report_gives_the_scores_of_a_holdout_and_r_under_each_measure():
    under = {"parameter": "reproduction_number_masks", "value": 1.1, "low": 1, "high": 1.2}
    scores = dict(zip(SCORES, (14, 0.2, 0.5, 120.0, 150.0, 40.0), strict=True))
    tables = {
        "summary": pd.DataFrame({"quantity": ["reproduction_number"], "value": 2}),
        "fit.holdout": pd.DataFrame([{"report": "beds", **scores}]),
        "fit.estimates": pd.DataFrame([{**under, "derived": True}]),
    }
    said = answers(StudyLabel("mine", "mine", None, True), tables)
    assert "R_I under masks alone 1.1 (1 to 1.2)" in said["Fit"]
    text = said["Holdout"]
    assert "14 counts of beds" in text and "50% of them" in text and "120, against 40" in text
