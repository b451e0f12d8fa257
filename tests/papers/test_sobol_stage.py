"""The stage's tables, claims and figures, and what a change makes it redo."""

import subprocess
import sys

import pandas as pd
import pytest

from epilayers.model import Model
from epilayers.papers.slides.sobol_claims import sobol_claims
from epilayers.papers.slides.sobol_design import input_table, law_table
from epilayers.papers.slides.sobol_tables import index_tables
from epilayers.plots.slides import sobol as plots
from epilayers.sensitivity.box import Box
from epilayers.sensitivity.design import draw_design
from epilayers.sensitivity.evaluation import Evaluation
from epilayers.sensitivity.result import EvaluatedDesign
from epilayers.sensitivity.settings import Bootstrap
from epilayers.support.sources import closure, module_file, project_root

GENERAL, MEAN = ("peak", "general_rate", 0.5, 0.65), ("peak", "household.mean", 0.03, 0.03)


def claims(*rows):
    return sobol_claims(pd.DataFrame(rows, columns=["output", "parameter", "S1", "ST"]))


def test_our_ranges_of_the_rates_are_reported_and_judge_nothing():
    dominance, interaction, _ = claims(GENERAL, MEAN)
    assert "1 of 1 outputs" in dominance.reproduced and "peak 0.15" in interaction.reproduced
    assert dominance.verdict == interaction.verdict == "not comparable"
    assert "0 of 1" in claims(GENERAL, ("peak", "household.rate", 0.1, 0.7))[0].reproduced
    assert "do not cover" in claims()[0].reproduced


def test_the_size_laws_share_of_the_variance_rests_on_our_ranges_too():
    row = claims(GENERAL, MEAN, ("peak", "workplace.variance", 0, 0.04))[2]
    assert row.verdict == "not comparable" and "at most 7.0%" in row.reproduced
    assert "do not cover" in claims(GENERAL)[2].reproduced


def test_a_constant_output_is_reported_in_the_tables_and_the_figures():
    box = Box(model=Model(general_rate=2, recovery_rate=1), inputs={"latent_rate": (0.5, 2)})
    design, outputs = draw_design(box.ranges, 16, False, seed=0), ["final_size", "peak_time"]
    values = Evaluation(box, outputs, 0.005, 1e-3).at(design.names, design.points())
    tables = index_tables(
        EvaluatedDesign(
            design, values, outputs, 1e-3, Bootstrap(resamples=20, confidence=0.9), seed=0
        )
    )
    assert list(tables["sobol_outcomes"]) == [
        "output",
        "parameter",
        "S1",
        "S1_conf",
        "ST",
        "ST_conf",
    ]
    assert list(tables["sobol_outcomes"]["ST"].isna()) == [True, False]
    assert list(tables["sobol_outcomes_summary"]["status"]) == ["constant", "varies"]
    for plot, name in [(plots.effects, "sobol_outcomes"), (plots.convergence, "sobol_convergence")]:
        panels = plot(tables[name], tables[f"{name}_summary"]).axes
        noted = [any("constant" in text.get_text() for text in axes.texts) for axes in panels]
        assert noted == [True, False]
    inputs = input_table(box, design)
    assert (inputs["density"] * (inputs["high"] - inputs["low"])).sum() == pytest.approx(1)
    assert len(plots.design(inputs, law_table(box, design)).axes) == 1


def test_evaluation_depends_on_neither_bootstrap_nor_plot_code():
    scripts = project_root() / "scripts" / "sobol"
    used = closure(scripts / "sample.py", scripts / "evaluate.py")
    assert module_file("epilayers.deterministic.outcomes") in used
    for module in ("sensitivity.indices", "sensitivity.result", "plots.slides.sobol"):
        assert module_file(f"epilayers.{module}").resolve() not in used


def test_a_new_bootstrap_evaluates_nothing_again(tmp_path):
    def snakemake(section, *options):
        (tmp_path / "own.yaml").write_text(f"{{footprint: , limit: , network: , sobol: {section}}}")
        command = [sys.executable, "-m", "snakemake", "results/work/claims/sobol.csv", *options]
        command += ["-s", project_root() / "workflow" / "Snakefile", "--configfile", "own.yaml"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    # Empty files stand for a finished build; --touch records the parameters of their jobs.
    names = ("outcomes", "reduction_error", "convergence")
    tables = [f"tables/sobol_{name}{part}.csv" for name in names for part in ("", ".summary")]
    for file in [
        "work/sobol/design.npz",
        "work/sobol/chunks/0.npz",
        "work/claims/sobol.csv",
        *tables,
    ]:
        (tmp_path / "results" / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "results" / file).touch()
    assert snakemake("{chunks: 1}", "--cores=1", "--touch", "--forceall")[0] == 0

    text = snakemake("{chunks: 1, bootstrap: {resamples: 50}}", "--dry-run")[1]
    assert "rule sobol_analyse:" in text and "rule sobol_evaluate:" not in text
