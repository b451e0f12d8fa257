"""The footprint paper's tables, on runs that are made up or small."""

from importlib import import_module

import numpy as np
import pandas as pd
import pytest

from epilayers.exact.final_size import final_size
from epilayers.papers.footprint.error_tables import accuracy_table, boxes, error_tables
from epilayers.papers.footprint.example import example_tables
from epilayers.papers.footprint.figures import FIGURES
from epilayers.papers.footprint.limits import limit_table
from epilayers.papers.footprint.scatter_tables import variance_tables
from epilayers.papers.footprint.settings import Label
from epilayers.plots.style import draw
from epilayers.support.files import read_table, write_table
from models import french


def made_up(size, **columns):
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
        "mean": 20,
        "variance": 10.0 * law,
        "growth_rate": 1 + 0.1 * law,
        "outbreak": outbreak,
        "final_size": np.where(outbreak, size(law), 0),
        "peak_size": np.where(outbreak, 0.1 + 0.01 * law, 0),
        "final_size_error": np.where(outbreak, 0.01 * law, 0.9),
        "peak_size_error": np.where(outbreak, 0.01, 0.9),
    }
    return pd.DataFrame(values | columns)


def test_a_line_follows_the_limit_whatever_the_runs():
    limits = made_up(lambda law: 0.5 + 0.01 * law).query("outbreak")
    limits.loc[limits.law == 0, ["outbreak", "final_size"]] = False, 0.0
    tables = variance_tables(made_up(lambda law: 0.5 + 0.1 * (law % 2)), limits, "fast")
    parts = tables["variance_b_fast"]
    fits = parts["fits"].set_index("output")
    line = fits.loc["final_size", ["first", "last", "r_squared"]]
    assert line.tolist() == pytest.approx([0.51, 0.6, 1])
    assert fits.laws.tolist() == [11, 10, 10]
    assert set(fits.laws_in_set) == {11}
    assert (set(fits.runs), set(fits.outbreaks)) == ({22}, {11})
    assert [len(parts[part]) for part in ("", "growth", "limit")] == [11, 11, 10]


def test_the_limit_from_one_case_has_the_exact_final_size_and_the_peak_of_an_sir():
    weak = french().replace(general_rate=0.01).replace_layer("workplace", rate=0)
    uniform = weak.replace(general_rate=2).replace_layer("household", rate=0)
    models = [french(), weak, uniform]
    table = limit_table((Label("sir", 1.0, "A", law), x) for law, x in enumerate(models))
    assert table.final_size.tolist() == pytest.approx(list(map(final_size, models)), abs=1e-4)
    assert table.outbreak.tolist() == [True, False, True]
    assert table.peak_size[2] == pytest.approx((1 - np.log(2)) / 2, abs=1e-4)
    assert abs(table.final_size_error[2]) < 1e-4 < table.final_size_error[0]


def test_boxes_and_accuracy_hold_outbreaks_only():
    runs = made_up(lambda law: 0.5 + 0.01 * law, set="A")
    box = boxes(runs).set_index("output").loc["final_size"]
    assert box["least":"most"].tolist() == pytest.approx([0, 0.025, 0.05, 0.075, 0.1])
    runs = runs.assign(reduced_final_size=1 - runs.final_size, reduced_peak_size=runs.peak_size)
    table = accuracy_table(runs, runs.assign(set="B")).set_index("output")
    assert table.against.tolist() == ["runs", "runs"]
    assert table.loc["final_size", "settings":].tolist() == pytest.approx(
        [11, 0, 0.05, 0.1, 0.05, 10 / 11, 6 / 11, "1", 0.05, -1, -1 / 6]
    )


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
    tables = error_tables(every.reset_index(drop=True), [0.5, 2])
    tables |= variance_tables(runs, runs[runs.run == 0], "fast")
    for name in ("variance_b_fast", "reduction_error", "final_vs_peak_seir"):
        figure, saved = FIGURES[name], []
        for part in figure.parts:
            write_table(tables[name][part], tmp_path / "table.csv")
            saved.append(read_table(tmp_path / "table.csv"))
        plot = getattr(import_module(figure.module), figure.function)
        draw(plot, *saved, to=[tmp_path / f"{name}.svg"])
        assert f"{22 - 11 * outbreaks} of 22 runs" in (tmp_path / f"{name}.svg").read_text("utf-8")
    image = (tmp_path / "variance_b_fast.svg").read_text("utf-8")
    assert "Set B: workplaces of mean size 20; linear rates" in image and "11 of 11 laws" in image
