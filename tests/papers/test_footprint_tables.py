"""The footprint paper's tables and claims, on runs that are made up or small."""

from importlib import import_module

import numpy as np
import pandas as pd
import pytest

from epilayers.papers.footprint import claims
from epilayers.papers.footprint.error_tables import boxes, error_tables
from epilayers.papers.footprint.example import example_tables
from epilayers.papers.footprint.figures import FIGURES
from epilayers.papers.footprint.scatter_tables import variance_tables
from epilayers.plots.style import draw
from epilayers.studies.tables import runs_and_limit, summary
from epilayers.support.files import read_table, write_table
from models import french


def made_up(final_size, **columns):
    """Eleven laws of two runs each. The second run of each is no outbreak."""
    law = np.repeat(np.arange(11), 2)
    outbreak = np.tile([True, False], 11)
    values = {
        "scenario": "1",
        "family": "sir",
        "value": 1.0,
        "set": "B",
        "law": law,
        "run": 1 - outbreak,
        "variance": 10.0 * law,
        "growth_rate": 1 + 0.1 * law,
        "outbreak": outbreak,
        "final_size": np.where(outbreak, final_size(law), 0),
        "peak_size": np.where(outbreak, 0.1 + 0.01 * law, 0),
        "final_size_error": np.where(outbreak, 0.01 * law, 0.9),
        "peak_size_error": np.where(outbreak, 0.01, 0.9),
    }
    return pd.DataFrame(values | columns)


def test_a_fit_leaves_out_minor_runs_and_its_claim_follows_the_data():
    straight = variance_tables(made_up(lambda law: 0.5 + 0.01 * law), "fast")["variance_b_fast"]
    fit = straight["fits"].set_index("output").loc["final_size"]
    assert (fit["first"], fit["last"], fit.r_squared) == pytest.approx((0.5, 0.6, 1))
    assert (fit.runs, fit.outbreaks, len(straight[""])) == (22, 11, 11)
    bent = variance_tables(made_up(lambda law: 0.5 + 0.01 * (law - 5) ** 2), "fast")
    assert claims._linearity(straight["fits"], "", "").holds
    assert not claims._linearity(bent["variance_b_fast"]["fits"], "", "").holds


def test_boxes_hold_outbreaks_only_and_their_claims_follow_the_data():
    runs = made_up(lambda law: 0.5)
    box = boxes(runs).set_index("output").loc["final_size"]
    assert box["least":"most"].tolist() == pytest.approx([0, 0.025, 0.05, 0.075, 0.1])

    def verdicts(table):
        return [
            claims._overestimate(boxes(table)).holds,
            claims._accuracy(boxes(table), "", "").holds,
        ]

    assert verdicts(runs) == [True, False]
    assert verdicts(runs.assign(final_size_error=-0.01)) == [False, True]
    assert verdicts(runs.assign(outbreak=False)) == [None, None]


def test_generations_credit_a_group_outbreak_to_the_case_that_brought_it_in():
    tables = example_tables(seed=1)
    cases = tables["infection_generations"][""].set_index("case")
    for case in cases[1:].itertuples():
        credited = cases.loc[case.credited_to]
        assert case.generation == credited.generation + 1
        if case.route == "general":
            assert case.credited_to == case.infector
        else:
            assert (
                case.credited_to == cases.index[cases[case.route] == getattr(case, case.route)][0]
            )
    assert (cases.credited_to != cases.infector).any()
    households = tables["household_generations"][""]
    assert sorted(map(int, " ".join(households.cases).split())) == cases.index.tolist()


@pytest.mark.parametrize("outbreaks", [True, False])
def test_figures_are_drawn_with_and_without_outbreaks(outbreaks, tmp_path):
    runs = made_up(lambda law: 0.5 + 0.01 * law)
    runs = runs.assign(outbreak=runs.outbreak & outbreaks)
    histories = [("sir", 1), ("sublinear", 0.5), ("gamma", 0.5), ("gamma", 2), ("seir", 1)]
    every = pd.concat(runs.assign(set="A", family=family, value=x) for family, x in histories)
    tables = error_tables(every.reset_index(drop=True), [0.5, 2]) | variance_tables(runs, "fast")
    for name in ("variance_b_fast", "reduction_error", "final_vs_peak_seir"):
        figure, saved = FIGURES[name], []
        for part in figure.parts:
            write_table(tables[name][part], tmp_path / "table.csv")
            saved.append(read_table(tmp_path / "table.csv"))
        plot = getattr(import_module(figure.module), figure.function)
        draw(plot, *saved, to=[tmp_path / f"{name}.svg"])
        assert f"{22 - 11 * outbreaks} of 22 runs" in (tmp_path / f"{name}.svg").read_text("utf-8")


def test_a_studys_runs_follow_its_exact_values_and_its_limit():
    model = french()
    values = summary(model, 10_000, 200, seed=1, cores=1).set_index("quantity").value
    assert values.mean_outbreak_final_size == pytest.approx(values.final_size, abs=0.01)
    runs, limit = runs_and_limit(model, 50_000, 10, epsilon=0.01, seed=1)
    assert runs.groupby("t").s.mean().to_numpy() == pytest.approx(limit.s, abs=0.01)
