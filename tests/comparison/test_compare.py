"""Comparisons, held against the commands that follow one model."""

import datetime
import re

import numpy as np
import pandas as pd
import pytest
import yaml

from epilayers import InputError, Model, compare, limit
from epilayers.cli.main import main
from epilayers.comparison.decision import Candidate, decide

PEOPLE = 200_000
MODEL = Model(
    population=PEOPLE,
    epsilon=0.002,
    origin="2020-03-01",
    general_rate=0.3,
    stages={
        "ill": {"mean": 4, "infectivity": 1, "next": {"hospital": {"young": 0.02, "old": 0.2}}},
        "hospital": {"mean": 8},
    },
    kinds={"young": {"share": 0.7}, "old": {"share": 0.3}},
    layers={"household": {"rate": 0.15, "sizes": [1, 1, 1]}},
)
CLOSURE = {"start": {"hospital": 500}, "duration": 20, "scale": {"general": 0.5}}
CAMPAIGN = {"kinds": "old", "vaccinate": {"share": 0.8, "over": 10, "efficacy": 0.9}}
KEYS = {
    "until": "2020-07-28",
    "variants": {"Close": {"closure": CLOSURE}, "Jab": {"campaign": CAMPAIGN}},
    "limits": {"peak_hospital": 1000},
    "costs": {"time_in_force_closure": 1e4, "doses": 3},
}


def outcomes(result, variant, column="mean", **point):
    rows = result.table[result.table.variant == variant]
    for name, value in point.items():
        rows = rows[rows[name.replace("__", ".")] == value]
    return rows.set_index("outcome")[column]


@pytest.fixture(scope="module")
def result():
    return compare(MODEL, **KEYS, sweep={"closure.duration": [20, 200]})


def test_a_choice_is_the_epidemic_that_limit_gives(result):
    closed = MODEL.replace(measures={"closure": CLOSURE})
    curve, free = (limit(model, t_max=150, points=3001) for model in (closed, MODEL))
    found = outcomes(result, "Close", closure__duration=20) / PEOPLE
    last = curve.iloc[-1]
    expected = {
        "infections": last.cumulative,
        "infections_old": 0.3 * last.cumulative_old,
        "entered_hospital": last.entered_hospital,
        "entered_hospital_old": 0.2 * 0.3 * last.cumulative_old,
        "peak_hospital": curve.in_hospital.max(),
        "peak_size": curve.i.max(),
        "averted_infections": free.cumulative.iloc[-1] - last.cumulative,
    }
    assert found[list(expected)].to_dict() == pytest.approx(expected, rel=2e-3)
    assert found.time_in_force_closure * PEOPLE == pytest.approx(20)


def test_costs_count_up_to_the_end_of_the_last_day(result):
    closed = MODEL.replace(measures={"closure": CLOSURE})
    start = limit(closed).attrs["start_closure"]
    long, jab = outcomes(result, "Close", closure__duration=200), outcomes(result, "Jab")
    assert long.cost == pytest.approx(1e4 * (150 - start), rel=1e-4)
    assert jab.doses == pytest.approx(0.8 * 0.3 * PEOPLE) and jab.cost == pytest.approx(
        3 * jab.doses
    )
    assert jab.time_in_force_closure == 0 and jab.peak_hospital < 1000 and long.peak_hospital < 1000
    assert list(result.choices.choice[:2]) == ["Jab", "Close (closure.duration 200)"]
    assert "The cheapest choice that keeps the limits is Jab." in result.decision


def test_simulated_choices_agree_with_the_limit_on_any_number_of_cores(result):
    runs = compare(MODEL, **KEYS, runs=24, simulated_population=50_000, cores=2)
    for variant, point in [("baseline", {}), ("Close", {"closure__duration": 20}), ("Jab", {})]:
        names = ["infections", "infections_old", "entered_hospital", "doses", "cost"]
        exact, found = outcomes(result, variant, **point), outcomes(runs, variant)
        assert found[names].to_numpy() == pytest.approx(exact[names].to_numpy(), rel=0.025)
    slower = outcomes(compare(MODEL.replace(general_rate=0.3 * 0.95), until=150), "baseline")
    assert outcomes(runs, "baseline").infections != pytest.approx(slower.infections, rel=0.025)
    small = {**KEYS, "runs": 4, "simulated_population": 2000}
    assert compare(MODEL, **small).table.equals(compare(MODEL, **small, cores=2).table)


def test_seeds_and_draws_are_paired():
    late = {"Late": {"closure": {**CLOSURE, "start": 1000}}}
    draws = pd.DataFrame({"general_rate": [0.2, 0.4]})
    for keys in ({}, {"runs": 6, "simulated_population": 3000}):
        found = compare(MODEL, variants=late, draws=draws, until=100, **keys)
        low, high = (outcomes(found, "Late", column) for column in ("low", "high"))
        assert high.infections > 2 * low.infections
        assert abs(low.averted_infections) + abs(high.averted_infections) < 1


def test_a_variant_changes_numbers_and_amends_or_drops_measures():
    model = MODEL.replace(measures={"closure": CLOSURE})
    variants = {
        "Earlier": {"closure": {"start": {"infectious": 0.004}, "end": "2020-03-20"}},
        "Shorter stays": {"closure": None, "hospital.mean": 4},
    }
    found = compare(model, variants=variants, sweep={"closure.scale.general": [0.2]}, until=90)
    early = {"start": {"infectious": 0.004}, "end": 19, "scale": {"general": 0.2}}
    for variant, same in [
        ("Earlier", MODEL.replace(measures={"closure": early})),
        ("Shorter stays", MODEL.replace({"hospital.mean": 4})),
    ]:
        peak = limit(same, t_max=90, points=2001).in_hospital.max() * PEOPLE
        assert outcomes(found, variant).peak_hospital == pytest.approx(peak, rel=2e-3)
    # The variant without the swept measure is set against the model as it stands.
    assert "baseline" in set(found.choices.choice)


def test_quarantine_has_every_choice_simulated(caplog):
    hold = {"layer": "household", "stage": "ill", "duration": 7, "scale": {"general": 0}}
    found = compare(MODEL.replace(population=2000), variants={"Hold": {"q": {"quarantine": hold}}})
    assert "every choice is simulated 100 times" in caplog.text
    assert outcomes(found, "Hold").time_held > 0 == outcomes(found, "baseline").time_held
    assert outcomes(found, "Hold").averted_infections > 0.9 * outcomes(found, "baseline").infections


def test_the_command_writes_what_the_function_returns(tmp_path, capsys):
    (tmp_path / "in").mkdir()
    MODEL.save(tmp_path / "in/model.yaml")
    (tmp_path / "in/draws.csv").write_text("general_rate\n0.28\n0.3\n0.32\n")
    sweep = {"closure.start": [datetime.date(2020, 3, 10)], "closure.duration": [20, 40]}
    keys = {"model": "model.yaml", "draws": "draws.csv", **KEYS, "sweep": sweep}
    (path := tmp_path / "in/compare.yaml").write_text(yaml.safe_dump(keys, sort_keys=False))
    out, plot = tmp_path / "out.csv", tmp_path / "plot.png"
    assert main(["compare", str(path), "--out", str(out), "--plot", str(plot)]) == 0
    printed, table, expected = capsys.readouterr(), pd.read_csv(out), compare(path)
    assert printed.out == f"{expected}\n" and "4 choices, 12 epidemics" in printed.err
    assert list(table) == ["variant", *sweep, "outcome", "mean", "median", "low", "high"]
    assert table["mean"].to_numpy() == pytest.approx(expected.table["mean"].to_numpy())
    assert set(table["closure.start"].dropna()) == {"2020-03-10"} and plot.stat().st_size
    assert main(["compare", str(path), "--out", str(tmp_path / "in/draws.csv")]) == 2


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"variants": {"A": {"m": {"scale": {"pub": 0}}}}},
            "variants.A: measures.m.scale: no route",
        ),
        ({"variants": {"A": {"m": None}}}, "variants.A: the model has no measure 'm' to leave out"),
        ({"variants": {"A": {"ill.men": 3}}}, "variants.A: unknown number 'ill.men'"),
        ({"variants": {"baseline": {}}}, "'baseline' is the model itself"),
        ({"sweep": {"closure.length": [1]}}, "no variant has a number called 'closure.length'"),
        ({"sweep": {"closure.duration": [5, -1]}}, "in Close (closure.duration -1), closure.dura"),
        ({"sweep": {"closure.duration": 5}}, "sweep.closure.duration is 5; it must be a list"),
        (
            {
                "sweep": {
                    x: {"low": 0, "high": 0.5, "points": 60} for x in ("immune", "general_rate")
                }
            },
            "make 10,800 choices, and a comparison takes 10,000",
        ),
        ({"variants": {"A": None}}, "variants.A is empty"),
        (
            {"variants": {"A": {"general_rate": 0.1}}, "sweep": {"general_rate": [0.3, 0.4]}},
            "variants.A sets general_rate, and the sweep would replace that value",
        ),
        (
            {"until": None, "draws": pd.DataFrame({"import_rate": [1e-6]})},
            "baseline: until is missing; the model has an import_rate",
        ),
        (
            {"sweep": {"closure.end": {"low": "2020-04-01", "high": 50, "points": 3}}},
            "sweep.closure.end: low and high must both be dates, or both numbers",
        ),
        ({"limits": {"peak_icu": 5}}, "limits: no outcome is called 'peak_icu'"),
        ({"until": "2020-01-01"}, "until is 2020-01-01; it must not be before origin"),
        ({"until": None, "variants": {"A": {"import_rate": 1e-6}}}, "until is missing"),
        ({"model": MODEL.replace(population=None)}, "the model has no population"),
    ],
)
def test_bad_input_names_the_variant_and_the_key(keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        compare({"model": MODEL, **KEYS, **keys})


def _candidate(name, cost, peak):
    samples = pd.DataFrame({"cost": cost, "peak": peak})
    return Candidate(name, samples.assign(within_limits=(samples.peak <= 1) * 1.0), 0.0)


def test_the_decision_says_what_the_sampling_error_leaves_open():
    shared, own = np.random.default_rng(0).normal(size=(2, 400))
    safe, edge, over = np.zeros(400), np.arange(400) // 378 * 2, np.arange(400) // 200 * 2

    def said(*candidates):
        return " ".join(decide([_candidate(*x) for x in candidates], {"peak": 1}, True, "draws")[1])

    # The pairing shows a gap of 1 between costs that each vary by 100.
    clear = said(
        ("A", 100 * shared + 1, safe), ("B", 100 * shared, safe), ("C", shared - 1e3, over)
    )
    assert "in 95% of the draws is B." in clear and "cannot tell" not in clear
    assert "cannot tell its cost from" in said(("A", shared, safe), ("B", own, safe))
    assert "cannot tell whether C keeps" in said(("A", shared, safe), ("C", shared - 1, edge))
    assert "The nearest is C. It keeps them in 94.5%" in said(
        ("A", own, over), ("C", own + 9, edge)
    )


def test_the_decision_says_when_the_best_choice_only_postpones_the_epidemic():
    closure = {"start": 0, "duration": 40, "scale": {"general": 0}}
    keys = {"variants": {"Close": {"closure": closure}}, "costs": {"infections": 1}}
    early, late = (compare(MODEL, until=time, **keys).decision for time in (70, 400))
    assert "In Close, cases are still rising" in early
    assert "rising" not in late


def test_a_range_of_dates_is_swept_in_whole_days():
    days = {"low": datetime.date(2020, 3, 5), "high": "2020-03-15", "points": 4}
    variants = {"Close": {"closure": CLOSURE | {"start": 1}}}
    found = compare(MODEL, until=20, variants=variants, sweep={"closure.start": days})
    rows = found.table.query("variant == 'Close' and outcome == 'time_in_force_closure'")
    assert list(rows["closure.start"]) == [datetime.date(2020, 3, day) for day in (5, 8, 12, 15)]
    assert list(rows["mean"]) == pytest.approx([16, 13, 9, 6])


def test_a_key_that_the_engine_does_not_use_gets_a_warning(caplog):
    compare(MODEL, until=5, tolerance=1e-4)
    compare(MODEL, until=5, runs=2, simulated_population=1000)
    assert "is not used" not in caplog.text
    compare(MODEL, until=5, simulated_population=1000)
    assert "simulated_population is not used" in caplog.text
    compare(MODEL, until=5, runs=2, simulated_population=1000, tolerance=1e-4)
    assert "tolerance is not used" in caplog.text
