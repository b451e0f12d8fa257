"""A plain Gillespie simulator, which shares no code with the engine, and reads a model's own keys.

It builds the whole population, and recomputes every person's rate of being infected at every
step. The ends of stages are scheduled, so that they can follow any law. Each person has a place in
the order of their group, and is on site or at home. The links of a random graph are drawn in
advance, and stored. So is the round in which a person is vaccinated. A layer with compositions
must come first, and one with an overlap after its origin.
"""

import math
from fractions import Fraction

import numpy as np
import pandas as pd

from reference_loop import (
    ALWAYS,
    RULE,
    TOTALS,
    Disease,
    Kinds,
    Layers,
    Measures,
    Work,
    fill_runs,
)


def reference_runs(
    model, population, runs, initial=1, seed=0, t_max=np.inf, people=None, fault=None
):
    """``people`` has a row of kinds, then a row of groups for each layer, with −1 for none.

    The ``fault`` is for tests to see: "trade_seats" lets people come back to a random seat of those
    that were left, and "hold_the_case" leaves the rest of its group out of quarantine.
    """
    stages, kinds = _stages(model), list(model.kinds) or [None]
    layers, routes = _layers(model, kinds, people), ["general", *model.layers]
    disease = _disease(model, stages, kinds, routes, population)
    measures = _measures(model, list(stages), disease, kinds, routes, layers, population)
    names = {
        "": [*TOTALS, "time_held"],
        "infected_": [*routes, "import"],
        "final_size_": kinds,
        "entered_": stages,
        "peak_": stages,
        **dict.fromkeys(("start_", "end_", "time_in_force_"), model.measures),
    }
    parts = tuple(np.zeros((runs, len(each))) for each in names.values())
    faults = fault == "trade_seats", fault == "hold_the_case"
    arrays = disease, _kinds(model, kinds, layers, population), layers, measures
    work = _work(population, disease, measures)
    fill_runs(np.random.default_rng(seed), initial, float(t_max), *arrays, faults, work, parts)
    table = pd.DataFrame(
        np.hstack(parts), columns=[f"{key}{name}" for key, each in names.items() for name in each]
    )
    new = table[[f"infected_{route}" for route in names["infected_"]]].sum(axis=1)
    outbreak = (
        table.infections if initial == 1 and population > 33 else new
    ) * 100 > 3 * population
    unscaled = ("peak_time", "duration", "final_size_", "start_", "end_", "time_in_force_")
    table[[x for x in table if not x.startswith(unscaled)]] /= population
    reported = {
        "time_at_home": model.measures,
        "time_held": any(each.quarantine for each in model.measures.values()),
        "infected_import": model.import_rate,
        "final_size_None": False,
        **{f"{x}_{y}": model.stages or model.kinds for x in ("entered", "peak") for y in stages},
    }
    return table[[x for x in table if reported.get(x, True)]].assign(outbreak=outbreak)


def _work(n, disease, measures):
    kinds, stages, routes = disease.infectivity.shape
    sums = np.zeros((2, routes, 2 * n))  # by group; in the general population, by kind
    return Work(
        due=np.zeros(n),
        ever=np.zeros(n, int),
        present=np.zeros(stages, int),
        turn=np.zeros((len(measures.rules), n), int),  # the round that protects a person
        release=np.zeros((len(measures.rules) * measures.rules["hold"].any(), n)),
        transmit=np.zeros((kinds, stages, routes)),
        catch=np.zeros((kinds, routes)),
        on_site=np.zeros((n, routes - 1), int),
        pair=np.zeros((n, routes - 1)),
        free=np.zeros((n, routes)),  # the factor for being held
        gives=np.zeros((n, routes)),  # the factor on what a case transmits
        hazard=np.zeros((n, routes + 1)),
        sums=sums.reshape(-1),
        pressure=sums[0],
        sick=sums[1],
    )


def _of(value, name):
    return value.get(name, 0) if isinstance(value, dict) else value


def _stages(model):
    """By name: the mean, the shape, the infectivity and what comes next."""
    if model.stages:
        return {name: (x.mean, x.shape, x.infectivity, x.next) for name, x in model.stages.items()}
    infectious = {"infectious": (1 / model.recovery_rate, model.infectious_shape, 1, {})}
    if not model.latent_rate:
        return infectious
    return {
        "latent": (1 / model.latent_rate, model.latent_shape, 0, {"infectious": 1})
    } | infectious


def _disease(model, stages, kinds, routes, population):
    means, shapes, weights, nexts = zip(*stages.values(), strict=True)
    weight = np.array([[_of(each, route) for route in routes] for each in weights], float)
    onward = [
        [[_of(each.get(name, 0), kind) for name in [*stages, "susceptible"]] for each in nexts]
        for kind in kinds
    ]
    return Disease(
        np.array([[_of(each, kind) or np.inf for each in means] for kind in kinds], float),
        np.array(shapes, float),
        np.array(onward, float),
        np.array([weight * (model.kinds[kind].infectivity if kind else 1) for kind in kinds]),
        weight.any(axis=1),
        float(model.local_exponent),
        np.arange(population + 1.0).clip(1) ** (model.local_exponent - 1),
    )


def _kinds(model, names, layers, population):
    kinds = [model.kinds.get(name) for name in names]
    share = np.array([getattr(kind, "share", None) or 1 for kind in kinds], float)
    if layers.given.size:
        share = np.bincount(layers.given[0]).astype(float)
    elif layers.compositions.size:
        share = np.diff(layers.cumulative[0], prepend=0)[: len(layers.compositions)]
        share = share @ layers.compositions
    share /= share.sum()
    pairs = np.outer(share, share)
    if model.contacts:
        reported = share[:, None] * [[model.contacts[a][b] for b in names] for a in names]
        pairs = (reported + reported.T) / (2 * reported.sum())
    immune = [getattr(kind, "immune", None) for kind in kinds]
    return Kinds(
        share,
        np.array([getattr(kind, "susceptibility", 1) for kind in kinds], float),
        np.array([model.immune if each is None else each for each in immune], float),
        model.general_rate * pairs / np.outer(share, share) / (population - 1),
        float(model.import_rate),
    )


def _layers(model, kinds, people):
    layers, table = list(model.layers.values()), []
    laws = [layer.sizes.probabilities for layer in layers]
    assert not any(layer.compositions for layer in layers[1:])
    if layers and (compositions := layers[0].compositions):
        table = [[each.get(kind, 0) for kind in kinds] for each in compositions]
        laws[0] = np.array([each["weight"] for each in compositions])
    largest = max([1, *map(len, laws), *(layer.sizes.largest for layer in layers)])
    largest = largest if people is None else len(people[0])
    cumulative = np.ones((len(layers), largest))
    for row, law in zip(cumulative, laws, strict=True):
        row[: len(law) - 1] = np.cumsum(law)[:-1] / law.sum()
    rates = np.zeros((len(layers), largest + 1))  # of a pair, by the number on site
    for row, layer in zip(rates, layers, strict=True):
        row[2:] = layer.rate / np.arange(1.0, largest) ** layer.size_exponent
    overlaps = np.zeros((len(layers), len(layers)))  # [layer, origin]
    for row, layer in zip(overlaps, layers, strict=True):
        if layer.overlap:
            row[list(model.layers).index(layer.overlap.layer)] = layer.overlap.probability
    assert not np.triu(overlaps).any()
    members = [[_of(layer.members, kind) for kind in kinds] for layer in layers]
    return Layers(
        cumulative,
        np.array(table, int).reshape(-1, len(kinds)),
        np.array(members, float).reshape(-1, len(kinds)),
        rates,
        np.array([layer.mean_degree or np.inf for layer in layers], float),
        overlaps,
        np.zeros((0, 0), int) if people is None else np.array(people, int),
    )


def _measures(model, stages, disease, kinds, routes, layers, population):
    count, sizes = len(model.measures), np.arange(layers.rates.shape[1])
    arrays = Measures(
        np.zeros(count, RULE),
        np.zeros((count, 2, len(stages)), bool),  # by the start threshold, and by the end's
        np.ones((count, len(kinds), len(stages), len(routes))),
        np.ones((count, len(kinds), len(routes))),
        np.ones((count, len(kinds)), bool),
        np.tile(sizes, (count, len(model.layers), 1)),
        np.ones((count, len(routes))),
    )
    for measure, *own in zip(model.measures.values(), *arrays, strict=True):
        rule, counted, transmit, catch, whom, kept, held = own
        for row, key in zip(counted, ("start", "end"), strict=True):
            moment = getattr(measure, key)
            rule[key] = moment if isinstance(moment, float) else np.inf
            rule[f"{key}_level"] = round(getattr(moment, "level", np.nan) * population, 9)
            name = getattr(moment, "stage", None)
            row[:] = [x == name for x in stages] if name in stages else disease.infectious
        rule["duration"], rule["stage"] = measure.duration or np.inf, -9
        rule["repeat"] = ALWAYS if measure.repeat == "always" else measure.repeat
        whom[:] = [kind in (measure.kinds or kinds) for kind in kinds]
        when = [stage in (measure.stages or stages) for stage in stages]
        scale = [measure.scale.get(route, 1) for route in routes]
        transmit[np.ix_(whom, when)] = scale
        if measure.kinds and not measure.stages:
            catch[whom] = scale
        doses = measure.vaccinate
        rule["share"], rule["efficacy"] = (
            getattr(doses, "share", doses),
            getattr(doses, "efficacy", 1),
        )
        over = getattr(doses, "over", None) or 0
        rule["rounds"] = getattr(doses, "rounds", None) or math.ceil(over or 1)
        rule["interval"] = over / rule["rounds"]
        if telework := measure.telework:
            for size in sizes[1:].tolist():
                unit = {"linear": size, "sublinear": math.sqrt(size), "cap": 1}[telework.strategy]
                allowed = math.ceil(Fraction(str(telework.parameter)) * Fraction(unit))
                kept[routes.index(telework.layer) - 1, size] = min(size, allowed)
        if hold := measure.quarantine:
            rule["layer"], rule["stage"] = routes.index(hold.layer) - 1, stages.index(hold.stage)
            rule["chance"], rule["hold"] = hold.chance, hold.duration
            held[:] = [hold.scale.get(route, 1) for route in routes]
    return arrays
