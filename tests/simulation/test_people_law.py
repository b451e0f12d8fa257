"""Stages, kinds, quarantine and waning, against a plain Gillespie and against known values."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from epilayers import Layer, Model, limit, simulate, trajectories, transmissions
from models import small_groups
from reference_simulator import reference_runs
from stats import P_LIMIT, Z_LIMIT, assert_same_law, assert_same_mean, z_score

pytestmark = pytest.mark.xdist_group("law")  # the reference simulator compiles once

POPULATION, INITIAL, RUNS = 24, 2, 20_000
STAGES = {
    "latent": {"mean": 0.3, "shape": 2.5, "next": {"early": 0.6, "silent": 0.3}},
    "early": {"mean": 0.4, "shape": 0.7, "infectivity": 1.5, "next": "ill"},
    "silent": {"mean": 1, "shape": 2, "infectivity": 0.6},
    "ill": {"mean": 0.8, "infectivity": {"home": 1, "general": 0.5}, "next": {"ward": 0.4}},
    "ward": {"mean": 1, "shape": 8, "next": {"dead": 0.5}},
    "dead": {},
}
BY_KIND = STAGES | {
    "ill": {**STAGES["ill"], "mean": {"adult": 1, "child": 0.5}},
    "latent": {**STAGES["latent"], "next": {"early": {"adult": 0.7, "child": 0.2}, "silent": 0.3}},
}
WANING = {
    "latent": {"mean": 0.2, "next": "ill"},
    "ill": {
        "mean": 0.7,
        "infectivity": 1,
        "next": {"immune": 0.6, "susceptible": 0.2, "dead": 0.1},
    },
    "immune": {"mean": 0.6, "shape": 2, "next": "susceptible"},
    "dead": {},
}
CHILD = {"susceptibility": 0.6, "infectivity": 1.5, "immune": 0.2}
CONTACTS = {"adult": {"adult": 7, "child": 1}, "child": {"adult": 1, "child": 6}}
HOMES = [
    {"adult": 1, "weight": 2},
    {"adult": 2, "child": 2, "weight": 3},
    {"adult": 1, "child": 2, "weight": 1},
]
SCHOOL = {"rate": 0.5, "sizes": {3: 1, 6: 1}, "members": {"child": 0.9, "adult": 0.1}}
WORK = {"rate": 0.4, "sizes": {1: 1, 4: 1, 8: 1}, "members": {"adult": 0.8}}
HALF = {"telework": {"layer": "work", "strategy": "linear", "parameter": 0.5}}


def of(count):
    return count / POPULATION


def hold(layer, stage, **keys):
    return {"layer": layer, "stage": stage, "duration": 0.8, **keys}


def staged(stages=STAGES, **keys):
    return Model(general_rate=0.9, stages=stages, layers=small_groups().layers, **keys)


def families(work=(), **keys):
    layers = {
        "home": {"rate": 1, "compositions": HOMES},
        "school": SCHOOL,
        "work": WORK | dict(work),
    }
    keys = {"stages": BY_KIND, "kinds": {"adult": {}, "child": CHILD}, "contacts": CONTACTS} | keys
    return Model(general_rate=0.8, layers=layers, **keys)


QUARANTINE = hold("home", "ill", chance=0.8, scale={"general": 0.2, "work": 0, "home": 1.3})
BY_STAGE = {
    "isolation": {"start": 0.4, "end": 2, "stages": ["ill", "silent"], "scale": {"home": 0.3}},
    "beds": {"start": {"ward": of(1)}, "end": {"dead": of(0.5)}, "scale": {"general": 2}},
    "rollout": {
        "start": 0.3,
        "vaccinate": {"share": 0.9, "over": 1.5, "rounds": 3, "efficacy": 0.7},
    },
}
JITTER = {
    "same": {"start": {"infectious": of(4)}, "end": {"infectious": of(4)}, "scale": {"work": 0.4}},
    "timed": {"start": 0.2, "end": {"infectious": of(3)}, "scale": {"general": 1.5}},
    "rested": {"start": {"infectious": of(4)}, "duration": 0.2, "repeat": True, **HALF},
    "always": {
        "start": {"ill": of(2)},
        "duration": 0.3,
        "repeat": "always",
        "scale": {"home": 0.5},
    },
}
FOR_KINDS = {
    "shield": {
        "start": 0.3,
        "end": 1.5,
        "kinds": ["adult"],
        "scale": {"general": 0.4, "home": 0.6},
    },
    "play": {"kinds": ["child"], "stages": ["silent"], "scale": {"school": 2}},
    "doses": {"start": 0.5, "kinds": ["child"], "vaccinate": {"share": 0.8, "over": 2}},
    "half": {"start": 0.2, "end": 1.2, **HALF},
}
CLOSURE = {"start": 0.3, "end": 2, "quarantine": hold("school", "early", scale={"school": 0.1})}
NETWORK = {"mean_degree": 2, "overlap": {"layer": "home", "probability": 0.6}}
SHARES = {"adult": {"share": 0.7}, "child": {"share": 0.3, **CHILD}}
# The model, and the end of its runs.
CASES = {
    "stages": (staged(measures=BY_STAGE), None),
    "jitter": (staged(measures=JITTER, local_exponent=0.6), None),
    "shares": (staged(BY_KIND, kinds=SHARES, contacts=CONTACTS, import_rate=0.03), 3),
    "families": (families(measures=FOR_KINDS), None),
    "quarantine": (staged(measures={"hold": {"quarantine": QUARANTINE}}), None),
    "waning": (
        staged(WANING, import_rate=0.02, measures={"jab": {"start": 1, "vaccinate": 0.3}}),
        3,
    ),
    "everything": (
        families(
            NETWORK,
            stages=WANING | {"latent": {"mean": 0.2, "next": "early"}, "early": STAGES["early"]},
            measures={
                "hold": {"quarantine": QUARANTINE},
                "closure": CLOSURE,
                "half": FOR_KINDS["half"],
            },
        ),
        2.5,
    ),
}


@cache
def reference(name, fault=None):
    model, t_max = CASES[name]
    return reference_runs(model, POPULATION, RUNS, INITIAL, 2, t_max or np.inf, fault=fault)


def ours(model, t_max=None, **options):
    options = options or {"population": POPULATION}
    return simulate(model, runs=RUNS, initial=INITIAL, seed=1, t_max=t_max, **options)


def assert_agrees(runs, expected):
    for compare in (assert_same_mean, assert_same_law):  # a wrong model fails the quick one
        for column in expected.columns.drop(["outbreak", "run"], errors="ignore"):
            compare(*(each[column].fillna(-1).round(9) for each in (runs, expected)), column)


@pytest.mark.parametrize("name", CASES)
def test_the_loop_agrees_with_gillespie(name):
    assert_agrees(ours(*CASES[name]), reference(name))


@pytest.mark.parametrize(
    ("name", "number", "value"),
    [
        ("shares", "import_rate", 0.03),
        ("families", "general_rate", 0.8),
        ("quarantine", "general_rate", 0.9),
        ("waning", "ill.mean", 0.7),
    ],
)
def test_the_comparison_sees_a_five_percent_error(name, number, value):
    model, t_max = CASES[name]
    assert model.replace({number: value}) == model
    wrong = model.replace({number: 1.05 * value})
    runs = simulate(wrong, population=POPULATION, runs=3 * RUNS, initial=INITIAL, t_max=t_max)
    with pytest.raises(AssertionError):
        assert_agrees(runs, reference(name))


def test_each_stage_has_its_gamma_time_and_its_chances_by_kind():
    model = staged(BY_KIND, kinds=SHARES).replace(general_rate=50)
    cases = transmissions(model, population=200_000)
    for kind, early, ill in (("adult", 0.7, 1), ("child", 0.2, 0.5)):
        own = cases[(cases.kind == kind) & cases.layer.notna()]
        assert_same_mean(own.entered_early.notna(), early)
        assert_same_mean(own.entered_silent.notna(), 0.3)
        for start, end, mean, shape in (
            (own.entered_latent, own.onset_time, 0.3, 2.5),
            (own.entered_early, own.entered_ill, 0.4, 0.7),
            (own.entered_ill, own.recovery_time, ill, 1),
            (own.entered_ward, own.entered_dead, 1, 8),
        ):
            times = (end - start).dropna()
            assert stats.kstest(times, stats.gamma(shape, scale=mean / shape).cdf).pvalue > P_LIMIT
            assert abs(z_score(times, 1.05 * mean)) > Z_LIMIT or kind == "child"


def test_the_comparison_fails_if_only_the_case_is_held():
    runs, faulty = ours(*CASES["quarantine"]), reference("quarantine", "hold_the_case")
    for column in ("infected_general", "infected_work", "time_held"):
        assert abs(z_score(runs[column], faulty[column])) > Z_LIMIT


def test_a_long_quarantine_of_lone_people_is_isolation_from_that_stage_on():
    model = staged().replace_layer("work", sizes=[1])
    scale = {"general": 0.3, "home": 0.5}
    held = hold("work", "early", duration=1e6, scale=scale)
    isolated = ours(model.replace(measures={"m": {"stages": ["early", "ill"], "scale": scale}}))
    assert_agrees(ours(model.replace(measures={"m": {"quarantine": held}})), isolated)


def test_a_table_of_people_is_simulated_as_it_is():
    """Layers depend on each other, kinds are mixed up, and the model's shares are not theirs."""
    person = np.arange(POPULATION)
    kind = (person % 3 == 1).astype(int)
    groups = [person // 3, np.where(kind, person // 12, -1), np.where(kind, -1, person // 10)]
    model = families(measures={"half": FOR_KINDS["half"], "closure": CLOSURE})
    columns = {
        name: [f"g{x}" if x >= 0 else "" for x in ids]
        for name, ids in zip(model.layers, groups, strict=True)
    }
    table = pd.DataFrame({"kind": np.array(["adult", "child"])[kind], **columns})
    expected = reference_runs(model, POPULATION, RUNS, INITIAL, seed=2, people=[kind, *groups])
    assert_agrees(ours(model, people=table), expected)


def test_kinds_that_differ_in_nothing_have_the_law_of_one_kind():
    one = small_groups(latent_rate=2, immune=0.2)
    kinds = {"a": {"share": 0.15}, "b": {"share": 0.55}, "c": {"share": 0.3}}
    assert_agrees(ours(one.replace(kinds=kinds)), ours(one))


@pytest.mark.parametrize("measures", [{}, {"half": FOR_KINDS["half"]}], ids=["special", "general"])
@pytest.mark.parametrize("latent", [False, True])
def test_the_older_keys_and_the_same_stages_give_the_same_runs(latent, measures):
    stages = {"latent": {"mean": 0.5, "shape": 3, "next": "sick"}} if latent else {}
    stages["sick"] = {"mean": 0.8, "infectivity": 1}
    keys = {"recovery_rate": 1.25} | ({"latent_rate": 2, "latent_shape": 3} if latent else {})
    new, same = staged(stages, measures=measures), {"population": 500, "initial": 5, "runs": 5}
    old = Model(general_rate=0.9, layers=new.layers, measures=measures, **keys)
    before, after = simulate(old, **same), simulate(new, **same)
    assert after[list(before)].equals(before)
    assert after.peak_sick.equals(after.peak_size) and after.entered_sick.equals(after.final_size)
    times = np.linspace(0, 30, 3000)
    before, course = trajectories(old, times=times, **same), trajectories(new, times=times, **same)
    assert course[list(before)].equals(before) and course.in_sick.equals(course.i)
    if latent:
        assert list(after.entered_latent) == pytest.approx(list(after.final_size - 0.01))
        seen = course.groupby("run").in_latent.max()
        assert ((after.peak_latent - seen) * 500).round().between(0, 3).all()


def test_waning_settles_at_the_endemic_share_of_ross_house_and_keeling():
    """The households of 10 of Ross, House and Keeling (2010), with the share solved for again."""

    stages = {
        "ill": {"mean": 1, "infectivity": 1, "next": "immune"},
        "immune": {"mean": 1, "next": "susceptible"},
    }
    model = Model(general_rate=1, stages=stages, layers={"home": Layer(rate=6 / 9, sizes={10: 1})})
    times = np.linspace(10, 30, 81)
    table = trajectories(model, population=10_000, initial=3000, times=times, runs=24)
    shares = table.groupby("run").i.mean()
    assert_same_mean(shares, 0.4169)
    wrong = model.replace({"immune.mean": 1.05})
    table = trajectories(wrong, population=10_000, initial=3000, times=times, runs=6)
    assert abs(z_score(table.groupby("run").i.mean(), 0.4169)) > Z_LIMIT


def test_a_layer_of_some_members_has_its_rate_to_within_five_percent():
    """Among two dozen people a class holds too few for the comparison with Gillespie to tell."""
    model = Model(
        general_rate=0.7,
        recovery_rate=1,
        kinds={"adult": {"share": 0.7}, "child": {"share": 0.3, "susceptibility": 0.8}},
        layers={"school": {"rate": 0.12, "sizes": {12: 1}, "members": {"child": 0.9}}},
    )
    runs = simulate(model, population=100_000, initial=1000, runs=20, seed=1).final_size_child
    right, wrong = (
        limit(model.replace({"school.rate": rate}), epsilon=0.01).attrs["final_size_child"]
        for rate in (0.12, 1.05 * 0.12)
    )
    assert_same_mean(runs, right)
    assert abs(z_score(runs, wrong)) > Z_LIMIT
