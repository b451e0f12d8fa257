"""Each criterion of the footprint paper, on tables made to pass it and to fail it."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from epilayers.model.laws.bundled import bundled_law
from epilayers.papers.claims import Verdict, claims_table
from epilayers.papers.footprint.claims import footprint_claims
from epilayers.papers.footprint.figures import FIGURES
from epilayers.papers.footprint.law_tables import law_tables
from epilayers.papers.footprint.misprints import misprint_table
from epilayers.papers.footprint.scenario_tables import outbreak_size_table, scenario_table
from epilayers.papers.footprint.scenarios import scenario_model
from epilayers.papers.footprint.telework_limit import telework_limit
from epilayers.pipeline.config.footprint import FootprintConfig
from epilayers.support.sources import project_root
from epilayers.support.yaml_files import read_yaml

PUBLISHED = read_yaml(project_root() / "resources" / "footprint_published.yaml")
SECTION = read_yaml(project_root() / "config" / "config.yaml")["footprint"]
PAPER = FootprintConfig(**SECTION).model_dump(mode="json")
HOLDS, FAILS, UNDECIDED, MISPRINT, NOT_COMPARABLE, FINDING = Verdict
HISTORIES = {"gamma_half": "κ = 0.5", "gamma_two": "κ = 2", "seir": "μ = 1", "sublinear": "θ = 0.5"}


@pytest.fixture(scope="module")
def tables():
    """The exact tables as they are; made-up ones in which the other claims hold."""
    sizes = PAPER["household_sizes"], PAPER["workplace_sizes"]
    models = {x: scenario_model(PAPER["scenarios"][x], *sizes) for x in ("1", "3", "10", "11")}
    scenarios, law = scenario_table(models, PUBLISHED), bundled_law("france")
    outputs = {"output": ["peak_size", "final_size"]}
    fits = pd.DataFrame({**outputs, "r_squared": 0.96, "laws": 100})
    fits = fits.assign(scenario="1", r_squared_of_square=0.5, r_squared_of_root=0.5)
    boxes = pd.DataFrame({**outputs, "outbreaks": 10, "outbreaks_beyond_5_percent": 5})
    errors = pd.DataFrame({**outputs, "settings": 1000, "concordance": 0.99, "worst_scenario": "1"})
    errors = errors.assign(least=-0.01, mean=0.01, most=0.04, its_median_absolute=0.03)
    errors = errors.assign(share_overestimated=0.6, share_beyond_5_percent=0.0)
    return {
        "scenarios": scenarios,
        "misprints": misprint_table(scenarios),
        "telework_headcount": law_tables(law, law, {}, PUBLISHED)["telework_headcount"][""],
        "workplace_outbreak_size": outbreak_size_table(models),
        "telework_limit": telework_limit(models["1"]),
        "limits": pd.DataFrame(
            {"family": "sir", "set": "A", "reproduction_number": [0.9, 1.1], "final_size": [0, 0.1]}
        ),
        "threshold": pd.DataFrame({"reproduction_number": [0.999], "outbreak": True}),
        "telework_reproduction.least": pd.DataFrame(
            {"strategy": ["linear", "sublinear"], "telework_rate": [0.6, 0.5], "reached": True}
        ).assign(share_general=0.4, reproduction_number=0.995),
        "moment_ratio.fits": pd.DataFrame(
            {"output": ["growth_rate"], "scenario": "1", "laws": 160, "variance": 0.8}
        ).assign(second_over_first=0.95, cubic=0.96, cubic_and_third=0.99),
        **{f"{name}.fits": fits for name in FIGURES if name.startswith("variance")},
        **{
            name: boxes.assign(history=HISTORIES.get(name[16:], "SIR"), least=-0.2, most=0.2)
            for name in FIGURES
            if name.startswith("reduction_error")
        },
        "reduction_accuracy": pd.concat(
            errors.assign(history=history, against=against, mean_absolute=0.01 + (history != "SIR"))
            for history in ("SIR", *HISTORIES.values())
            for against in ("runs", "limit")
        ),
    }


def rows(tables, published=PUBLISHED, config=PAPER):
    return claims_table(footprint_claims(tables, published, config))


def verdict(words, *arguments, **options):
    (found,) = (x.verdict for x in rows(*arguments, **options).itertuples() if words in x.claim)
    return found


def swapped(table):
    return table.replace({"strategy": {"linear": "sublinear", "sublinear": "linear"}})


FINAL, LINEAR = "final size to within 5%", "(set B, fast epidemics)"
FITS, ERRORS, LEAST = "variance_b_fast.fits", "reduction_accuracy", "telework_reproduction.least"


@pytest.mark.parametrize(
    ("words", "table", "spoil", "before", "after"),
    [
        ("exceeds 1", "limits", {"final_size": 0.1}, HOLDS, FAILS),
        ("exceeds 1", "limits", {"final_size": 0}, HOLDS, FAILS),
        ("exceeds 1", "limits", {"reproduction_number": 1.1}, HOLDS, UNDECIDED),
        (
            "one workplace",
            "workplace_outbreak_size",
            {"mean_outbreak": lambda x: np.exp(x["size"] / 5)},
            HOLDS,
            FAILS,
        ),
        (LINEAR, FITS, {"r_squared": [0.96, 0.7]}, HOLDS, FAILS),
        (LINEAR, FITS, {"r_squared": [0.96, 0.88]}, HOLDS, UNDECIDED),
        (LINEAR, FITS, {"r_squared": [0.96, 0.7], "laws": 6}, HOLDS, UNDECIDED),
        (LINEAR, FITS, {"r_squared": [0.96, np.nan]}, HOLDS, UNDECIDED),
        (LINEAR, FITS, {"r_squared_of_root": 0.99, "laws": 6}, HOLDS, UNDECIDED),
        ("less telework", LEAST, swapped, HOLDS, FAILS),
        ("less telework", LEAST, {"reached": False}, HOLDS, UNDECIDED),
        ("same share", LEAST, {"share_general": [0.42, 0.4]}, HOLDS, FAILS),
        ("equal telework", "telework_limit", swapped, HOLDS, FAILS),
        ("overestimates both", "scenarios", {"reduced_peak_size": 0.3}, HOLDS, FAILS),
        ("model's (SEIR)", ERRORS, {"concordance": 0.8}, HOLDS, FAILS),
        ("model's (SEIR)", ERRORS, {"concordance": 0.8, "settings": 20}, HOLDS, UNDECIDED),
        ("tends to", ERRORS, {"mean": -0.01}, HOLDS, FAILS),
        ("tends to", ERRORS, {"share_overestimated": 0.4}, HOLDS, FAILS),
        (
            FINAL,
            ERRORS,
            {"its_median_absolute": 0.057, "share_beyond_5_percent": 0.1},
            HOLDS,
            FAILS,
        ),
        (FINAL, ERRORS, {"share_beyond_5_percent": 0.01}, HOLDS, UNDECIDED),
        (FINAL, ERRORS, lambda x: x[:0], HOLDS, UNDECIDED),
        ("generally under", ERRORS, {"share_beyond_5_percent": 0.3}, HOLDS, FAILS),
        ("less accurate", ERRORS, {"mean_absolute": 0.01}, HOLDS, FAILS),
        ("printed growth", "scenarios", {"printed_growth_rate": 0.1}, HOLDS, FAILS),
        ("printed growth", "scenarios", {"printed_share_general": 0.4}, HOLDS, FAILS),
        ("printed workplace", "scenarios", {"workplace_rate": 0.01}, HOLDS, FAILS),
        ("half of", "telework_headcount", {"at_home": 0}, HOLDS, FAILS),
        *(
            (words, "misprints", *outcome)
            for words, slip in {
                "K(u)": MISPRINT,
                "λsi + μe": MISPRINT,
                "recovery time": MISPRINT,
                "contact rate of Appendix F": UNDECIDED,  # one character of a scan
            }.items()
            for outcome in [
                ({"as_printed": lambda x: x.known}, slip, HOLDS),
                ({"corrected": lambda x: x.known + 0.05}, slip, FAILS),
            ]
        ),
    ],
)
def test_a_verdict_follows_the_results(tables, words, table, spoil, before, after):
    spoilt = spoil(tables[table]) if callable(spoil) else tables[table].assign(**spoil)
    assert verdict(words, tables) == before
    assert verdict(words, {**tables, table: spoilt}) == after


def test_the_bound_of_the_markov_sir_judges_no_other_history(tables):
    found = rows(tables)
    missed = found[found.reproduced.str.contains("5% or more in 50.0% of outbreaks")]
    assert missed.verdict.tolist() == [NOT_COMPARABLE] * 2 + [FINDING] * 4
    assert FAILS not in set(found.verdict) and found.claim.is_unique
    assert set(found.figure) <= {*FIGURES, "moment_ratio", "scenarios", "misprints"}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"runs": 3}, FAILS),
        ({"law_sets": {x: laws | {"count": 6} for x, laws in SECTION["law_sets"].items()}}, FAILS),
        ({"household_sizes": "limit-households"}, NOT_COMPARABLE),
        ({"infectious_shapes": [0.5, 3]}, NOT_COMPARABLE),
        (
            {
                "scenarios": PAPER["scenarios"]
                | {"6": PAPER["scenarios"]["6"] | {"workplace_rate": 1}}
            },
            NOT_COMPARABLE,
        ),
    ],
)
def test_only_the_papers_model_can_refute_it(tables, change, expected):
    config = FootprintConfig(**SECTION | change).model_dump(mode="json")
    spoilt = {**tables, ERRORS: tables[ERRORS].assign(its_median_absolute=0.06, mean=-1)}
    for words in (FINAL, "tends to"):
        assert verdict(words, spoilt, config=config) == expected
    assert verdict(LINEAR, spoilt, config=config) == HOLDS


def test_the_values_without_noise_need_no_simulation(tmp_path):
    targets = ["results/work/footprint/limits/10.csv", "results/tables/telework_limit.csv"]
    command = [sys.executable, "-m", "snakemake", *targets, "--dry-run", "--quiet=rules"]
    command += ["-s", project_root() / "workflow" / "Snakefile"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    jobs = done.stdout + done.stderr
    assert "footprint_limits" in jobs and "replicates" not in jobs and "outcomes" not in jobs
