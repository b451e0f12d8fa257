"""Fits of models with stages and kinds."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from epilayers import InputError, Model, analyze, fit
from epilayers.fitting.file import as_problem
from epilayers.fitting.generations import infectivity_by_age, pressure_variation
from epilayers.fitting.households import final_size_law

STAGES = {
    "latent": {"mean": 2, "next": {"early": 0.5, "silent": 0.3}},
    "early": {"mean": 1, "infectivity": 2, "next": "ill"},
    "silent": {"mean": 3, "infectivity": 0.4},
    "ill": {"mean": 2, "infectivity": {"household": 1, "general": 0.2}, "next": {"hospital": 0.1}},
    "hospital": {"mean": 5},
}
LAYERS = {"household": {"rate": 0.2, "sizes": [1, 1, 1]}}
MODEL = Model(general_rate=0.7, stages=STAGES, layers=LAYERS)
KINDS = {"adult": {"share": 0.7}, "child": {"share": 0.3}}
STUDY = {"table": pd.DataFrame({"susceptibles": [2, 2], "index": 1, "infected": [0, 2]})}
RATE = {"household.rate": (0.01, 2)}


@cache
def left_in_the_end(susceptible, early, silent, ill):
    """The law of the number who escape, by the jumps of the household's Markov chain."""
    force = 0.2 * susceptible * (2 * early + 0.4 * silent + ill)
    jumps = [
        (0.5 * force, (susceptible - 1, early + 1, silent, ill)),
        (0.3 * force, (susceptible - 1, early, silent + 1, ill)),
        (0.2 * force, (susceptible - 1, early, silent, ill)),
        (early / 1, (susceptible, early - 1, silent, ill + 1)),
        (silent / 3, (susceptible, early, silent - 1, ill)),
        (ill / 2, (susceptible, early, silent, ill - 1)),
    ]
    if not (total := sum(rate for rate, _ in jumps)):
        return np.eye(5)[susceptible]
    return sum(rate / total * left_in_the_end(*state) for rate, state in jumps if rate)


def test_a_households_final_size_is_that_of_its_markov_chain():
    expected = (0.5 * left_in_the_end(4, 1, 0, 0) + 0.3 * left_in_the_end(4, 0, 1, 0)) / 0.8
    found = final_size_law(4, 1, 0.2, MODEL.arrays.disease, 1, escape=1.0)
    assert found == pytest.approx(expected[::-1], abs=1e-7)


def test_the_timing_and_the_spread_of_a_cases_infectivity_are_those_of_sampled_courses():
    rng, count = np.random.default_rng(0), 400_000
    latent, early, silent, ill = rng.exponential([[2], [1], [3], [2]], (4, count))
    branch = rng.choice(3, count, p=[0.5, 0.3, 0.2])
    # In the general population: each stage's infectivity, start and length.
    parts = [
        (2 * (branch == 0), latent, early),
        (0.2 * (branch == 0), latent + early, ill),
        (0.4 * (branch == 1), latent, silent),
    ]
    pressure = sum(weight * length for weight, _, length in parts)
    timed = sum(weight * length * (start + length / 2) for weight, start, length in parts)
    model = MODEL.replace_layer("household", rate=0)
    assert pressure_variation(model) == pytest.approx(pressure.var() / pressure.mean() ** 2, 0.02)
    ages, profile = infectivity_by_age(model, 50)
    assert ages @ profile / profile.sum() == pytest.approx(timed.mean() / pressure.mean(), 0.03)


QUARANTINE = {"layer": "household", "stage": "ill", "duration": 5, "scale": {"general": 0}}
BY_KIND = {"early": {"adult": 0.5, "child": 0.2}, "silent": 0.3}


@pytest.mark.parametrize(
    ("changes", "parameters", "message"),
    [
        ({"measures": {"q": {"quarantine": QUARANTINE}}}, {}, r"measures\.q\.quarantine: a fit"),
        (
            {"stages": STAGES | {"hospital": {"mean": 5, "next": "susceptible"}}},
            {},
            r"stages\.hospital\.next\.susceptible: a fit does not support waning",
        ),
        ({"kinds": KINDS}, {"child.susceptibility": (0, 1)}, "kinds differ in susceptibility"),
        ({"kinds": KINDS}, {"child.infectivity": 0.5}, "kinds differ in infectivity"),
        ({"kinds": KINDS}, {"child.immune": 0.5}, "kinds differ in immune"),
        ({"kinds": KINDS}, {"ill.mean.child": (1, 3)}, r"kinds differ in stages\.ill\.mean"),
        (
            {"kinds": KINDS, "stages": STAGES | {"latent": {"mean": 2, "next": BY_KIND}}},
            {},
            r"kinds differ in stages\.latent\.next",
        ),
    ],
)
def test_what_a_fit_cannot_follow_is_refused_by_name(changes, parameters, message):
    keys = {"model": MODEL.replace(**changes), "households": STUDY}
    with pytest.raises(InputError, match=message):
        as_problem(keys | {"parameters": RATE | parameters})


def test_a_study_is_fitted_for_kinds_that_differ_only_away_from_home():
    """They differ in their contacts and in hospital, so the fit is that of one kind."""
    ill = STAGES["ill"] | {"next": {"hospital": {"adult": 0.1, "child": 0.01}}}
    contacts = {"adult": {"adult": 7, "child": 1}, "child": {"adult": 3, "child": 5}}
    model = MODEL.replace(stages=STAGES | {"ill": ill}, kinds=KINDS, contacts=contacts)
    law = (0.5 * left_in_the_end(4, 1, 0, 0) + 0.3 * left_in_the_end(4, 0, 1, 0)) / 0.8
    table = pd.DataFrame({"A": 4, "B": 1, "C": range(5), "n": (1e5 * law[::-1]).round()})
    columns = {"susceptibles": "A", "index": "B", "infected": "C", "households": "n"}
    keys = {"model": model, "households": {"table": table, "columns": columns}, "draws": 100}
    result = fit(keys | {"parameters": RATE})
    assert result.estimates.value["household.rate"] == pytest.approx(0.2, rel=1e-3)
    expected = analyze(model).reproduction_number
    assert result.derived.value["reproduction_number"] == pytest.approx(expected, rel=1e-3)
