"""Measures and the generalised network, against a plain Gillespie and against formulas."""

from functools import cache

import numpy as np
import pytest

from epilayers import Layer, Model, simulate, transmissions
from epilayers.exact.final_size import final_size
from epilayers.model.in_force import effect
from epilayers.model.on_site import reshaped as reshaped_law
from models import french, small_groups
from reference_simulator import reference_runs
from stats import Z_LIMIT, assert_same_law, assert_same_mean, z_score

pytestmark = pytest.mark.xdist_group("law")  # the reference simulator compiles once

POPULATION, INITIAL, RUNS = 24, 2, 30_000


def telework(strategy, parameter, layer="work"):
    return {"telework": {"layer": layer, "strategy": strategy, "parameter": parameter}}


def share(infectious):
    return {"infectious": infectious / POPULATION}


def at_work(rate, **keys):
    """Most infections are in groups of 8, so it matters who is in which."""
    layers = {
        "home": Layer(rate=0.4, sizes=[1, 2]),
        "work": Layer(rate=rate, sizes=[1, 0, 1, 0, 0, 0, 0, 4], **keys),
    }
    return Model(general_rate=0.15, recovery_rate=1, layers=layers)


OVERLAPPING = {
    "half": {"start": 0.2, "end": 0.9, **telework("linear", 0.5)},
    "two": {"start": 0.5, "duration": 0.7, **telework("cap", 2)},
    "most": {"start": 0.7, "end": 1.6, **telework("sublinear", 2)},
    "again": {"start": 1.9, "end": 2.4, **telework("linear", 0.5)},
}
RISING = {
    "closed": {"end": 0.5, "scale": {"general": 0, "home": 0, "work": 0}},
    "feast": {"start": 0.3, "end": 1.2, "scale": {"general": 3, "work": 2}},
    "winter": {"start": 1, "scale": {"home": 2.5, "work": 1.5}},
}
TRIGGERED = {
    "alarm": {"start": share(4), "end": share(2), "scale": {"home": 0.3}, **telework("cap", 3)},
    "early": {"start": share(5), "end": 1, "scale": {"general": 0.2}},
    "armed": {"start": 0.3, "end": share(3), "scale": {"work": 1.8}},
    "at_once": {"start": share(2), "duration": 0.2, "scale": {"general": 2}},
}
REPEATED = {
    "pulse": {"start": share(4), "duration": 0.3, "repeat": True, **telework("cap", 1)},
    "brake": {"start": share(3), "end": share(2), "repeat": True, "scale": {"home": 0.3}},
}
VACCINATION = {
    "first": {"vaccinate": 0.1},
    "later": {"start": 0.6, "vaccinate": 0.3, "duration": 0.5, **telework("linear", 0.5)},
    "boost": {"start": share(3), "duration": 0.1, "repeat": True, "vaccinate": 0.15},
}
_ALL_KEYS = {"latent_rate": 4, "latent_shape": 2.5, "infectious_shape": 1.7, "immune": 0.1}
_NO_TELEWORK = RISING | {"brake": REPEATED["brake"], "boost": VACCINATION["boost"]}


def overlap(probability):
    return {"overlap": {"layer": "home", "probability": probability}}


MODELS = {
    "overlapping": at_work(0.6).replace(measures=OVERLAPPING),
    "rising": small_groups(latent_rate=3).replace(measures=RISING),
    "triggers": small_groups(latent_rate=3).replace(measures=TRIGGERED),
    "repeats": at_work(0.5).replace(measures=REPEATED, infectious_shape=0.5),
    "vaccination": small_groups(3, immune=0.1).replace(measures=VACCINATION),
    "no_layer": small_groups(0).replace(measures={"boost": VACCINATION["boost"]}),
    "all_keys": at_work(3, size_exponent=0.7).replace(
        measures=OVERLAPPING | TRIGGERED, local_exponent=0.5, **_ALL_KEYS
    ),
    "two_layers": small_groups(3).replace(
        measures=OVERLAPPING | {"shut": {"start": 0.4, "end": 2, **telework("cap", 4, "school")}}
    ),
    "links": at_work(2.5, mean_degree=2, size_exponent=0.5).replace(
        measures=OVERLAPPING | {"winter": RISING["winter"]} | REPEATED, **_ALL_KEYS
    ),
    "links_and_parties": at_work(0.6, mean_degree=2, **overlap(0.7)).replace(
        measures=_NO_TELEWORK, immune=0.1
    ),
    "two_overlaps": small_groups(3, local_exponent=0.5)
    .replace_layer("work", **overlap(0.5))
    .replace_layer("school", **overlap(0.4)),
    "parties_at_home": at_work(0.6, **overlap(0.8)).replace(measures=OVERLAPPING),
}


@cache
def reference(name, **options):
    return reference_runs(MODELS[name], POPULATION, RUNS, INITIAL, seed=2, **options)


def assert_agrees(model, expected):
    ours = simulate(model, population=POPULATION, runs=RUNS, initial=INITIAL, seed=1)
    for compare in (assert_same_mean, assert_same_law):  # a wrong model fails the quick one
        for column in expected.columns.drop("outbreak"):
            compare(*(runs[column].fillna(-1).round(9) for runs in (ours, expected)), column)


@pytest.mark.parametrize("name", MODELS)
def test_measures_agree_with_gillespie(name):
    assert_agrees(MODELS[name], reference(name))


def test_the_comparison_sees_the_overlap():
    with pytest.raises(AssertionError):
        wrong = MODELS["two_overlaps"].replace_layer("work", overlap=None)
        assert_agrees(wrong, reference("two_overlaps"))


def test_the_comparison_sees_people_come_back_to_a_random_workplace():
    with pytest.raises(AssertionError, match=r"final_size|peak_size|infected_work"):
        assert_agrees(MODELS["overlapping"], reference("overlapping", fault="trade_seats"))


@pytest.mark.parametrize(("name", "layer"), [("overlapping", "work"), ("rising", "work")])
def test_the_comparison_sees_a_five_percent_error_in_a_rate(name, layer):
    model = MODELS[name]
    with pytest.raises(AssertionError):
        wrong = model.replace_layer(layer, rate=1.05 * model.layers[layer].rate)
        assert_agrees(wrong, reference(name))


@pytest.mark.parametrize("strategy", ["linear", "sublinear", "cap"])
def test_telework_for_ever_gives_the_exact_values_of_the_reshaped_law(strategy):
    measure = {"telework": {"strategy": strategy, "rate": 0.4}}
    model = french(0.6, 1, 0.03).replace(measures={"always": measure})
    runs = simulate(model, population=100_000, runs=12, initial=1000, seed=5)
    kept = effect(model, ["always"]).on_site["workplace"]
    sizes = reshaped_law(model.layers["workplace"].sizes, kept)
    reshaped = model.replace(measures={}).replace_layer("workplace", sizes=sizes)
    assert_same_mean(runs.final_size, final_size(reshaped, 0.01))
    assert_same_mean(runs.time_at_home / runs.duration, effect(model, ["always"]).at_home)
    wrong = reshaped.replace(general_rate=1.05 * 0.6)
    assert abs(z_score(runs.final_size, final_size(wrong, 0.01))) > Z_LIMIT


@pytest.mark.parametrize("mean_degree", [None, 2])
def test_a_measure_that_changes_nothing_changes_no_law(mean_degree):
    model = at_work(0.6, mean_degree=mean_degree).replace(latent_rate=2)
    idle = {
        "timed": {"start": 0.4, "end": 1.5, "scale": {"work": 1}, **telework("cap", 8)},
        "often": {"start": share(3), "duration": 0.05, "repeat": True},
    }
    plain = simulate(model, population=POPULATION, runs=RUNS, initial=INITIAL, seed=7)
    assert_agrees(model.replace(measures=idle), plain.drop(columns="run"))


def test_links_are_the_same_after_a_spell_at_home():
    """Links fire at once, and nobody else is infectious before the first case has recovered."""
    layer = Layer(rate=1e9, sizes=[0] * 11 + [1], mean_degree=4)
    spells = {
        "first": {"end": 1e-3, **telework("cap", 6)},
        "second": {"start": 2e-3, "end": 3e-3, **telework("cap", 3)},
    }
    disease = {"infectious_shape": 50, "latent_rate": 0.01, "latent_shape": 50}
    model = Model(general_rate=0, recovery_rate=1, layers={"work": layer}, **disease)
    table = transmissions(model.replace(measures=spells), population=12, runs=500)
    first = table[table.infector == 0]
    assert_same_mean(np.bincount(first.run, minlength=500), 4)
    assert_same_mean(np.bincount(first.run[first.infection_time < 1e-3], minlength=500), 10 / 11)
    assert first.infection_time.max() < 2e-3
