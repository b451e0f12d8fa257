"""A plain Gillespie simulator, which shares no code with the engine's.

It builds the whole population, and recomputes every person's rate of being infected at every
step. Onsets and recoveries are scheduled, so that periods can follow any law. The immune are the
last people, whose seats are as random as anyone's. Each person has a place in the order of their
group, and is on site or at home. The links of a random graph are drawn in advance, and stored.
A layer with an overlap must come after its origin.
"""

import math
from fractions import Fraction

import numba
import numpy as np
import pandas as pd

START, END, DURATION, START_SHARE, END_SHARE, REPEAT, VACCINATE = range(7)


def reference_runs(model, population, runs, initial=1, seed=0, own_group=True):
    """Without ``own_group``, people who come back take a random seat of those that were left."""
    layers = list(model.layers.values())
    largest = max((layer.sizes.largest for layer in layers), default=1)
    cumulative = np.ones((len(layers), largest))
    for row, layer in zip(cumulative, layers, strict=True):
        row[: layer.sizes.largest - 1] = np.cumsum(layer.sizes.probabilities)[:-1]
    rates = np.zeros((len(layers), largest + 1))  # of a pair, by the number on site
    for row, layer in zip(rates, layers, strict=True):
        row[2:] = layer.rate / np.arange(1.0, largest) ** layer.size_exponent
    overlaps = np.zeros((len(layers), len(layers)))  # [layer, origin]
    for row, layer in zip(overlaps, layers, strict=True):
        if layer.overlap:
            row[list(model.layers).index(layer.overlap.layer)] = layer.overlap.probability
    assert not np.triu(overlaps).any()
    degrees = np.array([layer.mean_degree or np.inf for layer in layers], float)
    groups = cumulative, rates, degrees, overlaps
    disease = (
        float(model.general_rate),
        float(model.recovery_rate),
        float(model.infectious_shape),
        float(model.latent_rate or 0),
        float(model.latent_shape),
        float(model.local_exponent),
        round(model.immune * population),
    )
    random, measures = np.random.default_rng(seed), _measures(model, largest)
    rows = _runs(random, population, runs, initial, groups, disease, measures, own_group)
    routes = [f"infected_{name}" for name in ("general", *model.layers)]
    moments = [f"{moment}_{name}" for name in model.measures for moment in ("start", "end")]
    columns = ["final_size", "peak_size", "peak_time", "duration", *routes, *moments]
    table = pd.DataFrame(rows, columns=[*columns, "time_at_home"])
    table[["final_size", "peak_size", "time_at_home", *routes]] /= population
    counted = table.final_size if initial == 1 and population > 33 else table[routes].sum(axis=1)
    table = table.assign(outbreak=np.rint(counted * population) * 100 > 3 * population)
    return table if model.measures else table.drop(columns="time_at_home")


def _measures(model, largest):
    """When each is in force, its factors by route, and how many it keeps on site by layer."""
    count, routes = len(model.measures), ["general", *model.layers]
    when, scale = np.empty((count, 7)), np.empty((count, len(routes)))
    kept = np.tile(np.arange(largest + 1), (count, len(model.layers), 1))
    for index, measure in enumerate(model.measures.values()):
        moments = measure.start, measure.end
        times = [t if isinstance(t, float) else np.inf for t in (*moments, measure.duration)]
        shares = [getattr(moment, "infectious", np.inf) for moment in moments]
        when[index] = *times, *shares, measure.repeat, measure.vaccinate
        scale[index] = [measure.scale.get(route, 1) for route in routes]
        if rule := measure.telework:
            for size in range(1, largest + 1):
                unit = {"linear": size, "sublinear": math.sqrt(size), "cap": 1}[rule.strategy]
                allowed = math.ceil(Fraction(str(rule.parameter)) * Fraction(unit))
                kept[index, routes.index(rule.layer) - 1, size] = min(size, allowed)
    return when, scale, kept


@numba.njit
def _earliest(times):
    first = 0
    for index in range(len(times)):
        if times[index] < times[first]:
            first = index
    return first


@numba.njit
def _shuffled(rng, n):
    order = np.arange(n)
    for index in range(n):
        other = int(rng.random() * (index + 1))
        order[index], order[other] = order[other], order[index]
    return order


@numba.njit
def _with_parties(rng, home, chance, host):
    """Who takes each seat, whose group is ``host``. Among equal parties, larger homes go first."""
    n, order = len(home), _shuffled(rng, len(home))
    occupant, turn = np.full(n, -1), np.zeros(n)
    joins, seated, party, free = np.zeros((4, n), np.int64)
    for person in range(n):
        joins[person] = rng.random() < chance
        party[home[person]] += joins[person]
        turn[home[person]] -= 1 + n * joins[person]
        free[host[person]] += 1
    while True:
        origin = _earliest(turn)
        count, turn[origin] = min(party[origin], free.max()), np.inf
        if count < 2:
            break
        chosen = -1
        for person in order:
            while count and joins[person] and home[person] == origin and not seated[person]:
                seat = int(rng.random() * n)
                fits = free[host[seat]] >= count if chosen < 0 else host[seat] == chosen
                if fits and occupant[seat] < 0:
                    chosen, occupant[seat], seated[person] = host[seat], person, 1
                    free[chosen], count = free[chosen] - 1, count - 1
        party[origin] = 0
    seat = 0
    for person in _shuffled(rng, n):
        while not seated[person]:
            if occupant[seat] < 0:
                occupant[seat], seated[person] = person, 1
            seat += 1
    return occupant


@numba.njit
def _populate(rng, n, cumulative, degrees, overlaps):
    """Each person's group, its size and their place in it; and each link's factor, 1/ρ."""
    layers = len(degrees)
    group, size, place = np.empty((3, n, layers), np.int64)
    links = np.zeros((layers, n, n if np.isfinite(degrees).any() else 0))
    for layer in range(layers):
        order, host, counts, first = _shuffled(rng, n), np.empty(n, np.int64), [0], 0
        while first < n:
            count, point = 1, rng.random()
            while cumulative[layer, count - 1] <= point:
                count += 1
            host[first : first + count] = first
            counts.append(count)
            first += count
        for origin in range(layer):
            if overlaps[layer, origin]:
                order = _with_parties(rng, group[:, origin], overlaps[layer, origin], host)
        first = 0
        for count in counts:
            members = order[first : first + count]
            for index, person in enumerate(members):
                group[person, layer], size[person, layer] = first, len(members)
                place[person, layer] = index
                for other in members[: index if degrees[layer] < np.inf else 0]:
                    density = min(1.0, degrees[layer] / (len(members) - 1))
                    if rng.random() < density:
                        links[layer, person, other] = links[layer, other, person] = 1 / density
            first += count
    return group, size, place, links


@numba.njit
def _switch(rng, when, active, above, until, now, before, share, state, first_times):
    """Start and end measures, as the share infectious has gone from ``before`` to ``share``."""
    changed = False
    for m, rule in enumerate(when):
        if active[m] and (now >= until[m] or (above[m] and share <= rule[END_SHARE])):
            active[m], changed = False, True
            if np.isnan(first_times[2 * m + 1]):
                first_times[2 * m + 1] = now
        allowed = (
            not active[m] and now < rule[END] and (rule[REPEAT] or np.isnan(first_times[2 * m]))
        )
        if allowed and (now == rule[START] or before < rule[START_SHARE] <= share):
            active[m], above[m], changed = True, False, True
            until[m] = min(rule[END], now + rule[DURATION])
            if np.isnan(first_times[2 * m]):
                first_times[2 * m] = now
            for person in range(len(state)):
                if state[person] == 0 and rng.random() < rule[VACCINATE]:
                    state[person] = 4
        above[m] = above[m] or share > rule[END_SHARE]
    return changed


@numba.njit
def _runs(rng, n, runs, initial, groups, disease, measures, own_group):
    (cumulative, rates, degrees, overlaps), (when, scale, kept) = groups, measures
    beta, gamma, shape, mu, latent, theta, immune = disease
    layers = len(rates)
    rows = np.zeros((runs, 6 + layers + 2 * len(when)))
    power = np.arange(n + 1.0) ** theta
    for row in rows:
        group, size, place, links = _populate(rng, n, cumulative, degrees, overlaps)
        state = np.zeros(n, np.int64)  # 0 susceptible, 1 exposed, 2 infectious, 3 recovered
        due = np.full(n, np.inf)
        state[n - immune :], state[:initial] = 4, 2
        for person in range(initial):
            due[person] = rng.gamma(shape) / (shape * gamma)
        active, above = np.zeros((2, len(when)), np.bool_)
        until, first_times = np.zeros(len(when)), row[5 + layers : -1]
        first_times[:] = np.nan
        on_site, pair = np.ones((n, layers), np.bool_), np.empty((n, layers))
        sick, hazard = np.zeros((n, layers), np.int64), np.zeros((n, layers + 1))
        now, before, infectious, general, at_home, row[1] = 0.0, 0, initial, beta, 0, initial
        while due[_earliest(due)] < np.inf:
            shares = before / n, infectious / n
            if (
                _switch(rng, when, active, above, until, now, *shares, state, first_times)
                or not before
            ):
                general, sick[:] = beta, 0
                for m in range(len(when)):
                    general *= scale[m, 0] if active[m] else 1.0
                for layer in range(layers):
                    if not own_group:
                        _swap_seats(rng, group, size, place, on_site, layer)
                    for person in range(n):
                        present, factor = size[person, layer], 1.0
                        for m in range(len(when)):
                            if active[m]:
                                present = min(present, kept[m, layer, size[person, layer]])
                                factor *= scale[m, layer + 1]
                        here = on_site[person, layer] = place[person, layer] < present
                        pair[person, layer] = here * factor * rates[layer, present]
                        sick[group[person, layer], layer] += here and state[person] == 2
                at_home = 0
                for person in range(n):
                    at_home += not on_site[person].all()
            before, total = infectious, 0.0

            for person in range(n):
                open_ = state[person] == 0
                hazard[person, 0] = open_ * general * infectious / (n - 1)
                total += hazard[person, 0]
                for layer in range(layers):
                    pressure = power[sick[group[person, layer], layer]]
                    if degrees[layer] < np.inf and open_ and pressure:
                        pressure = 0.0
                        for other in range(n):
                            if state[other] == 2 and on_site[other, layer]:
                                pressure += links[layer, person, other]
                    hazard[person, layer + 1] = open_ * pair[person, layer] * pressure
                    total += hazard[person, layer + 1]
            contact = now + rng.exponential() / total if total > 0 else np.inf
            person, switch = _earliest(due), np.inf
            for m in range(len(when)):
                time = until[m] if active[m] else when[m, START]
                switch = min(switch, time) if time > now else switch
            then, now = now, min(contact, switch, due[person])
            row[-1] += at_home * (now - then)
            if now == due[person]:
                change = 1 if state[person] == 1 else -1
                due[person] = now + rng.gamma(shape) / (shape * gamma) if change == 1 else np.inf
                state[person] += 1
                infectious += change
                for layer in range(layers):
                    sick[group[person, layer], layer] += change * on_site[person, layer]
                if infectious > row[1]:
                    row[1], row[2] = infectious, now
            elif now == contact:
                point, pick = rng.random() * total, -1
                while point >= 0:
                    pick += 1
                    point -= hazard[pick // (layers + 1), pick % (layers + 1)]
                person = pick // (layers + 1)
                state[person], due[person] = 1, now + (rng.gamma(latent) / latent / mu if mu else 0)
                row[4 + pick % (layers + 1)] += 1
        row[0], row[3] = np.sum(state == 3), now
    return rows


@numba.njit
def _swap_seats(rng, group, size, place, on_site, layer):
    """The fault that the tests must see: those at home trade seats at random."""
    for person in range(len(group)):
        other = person
        while not on_site[person, layer]:
            other = int(rng.random() * (person + 1))
            if not on_site[other, layer]:
                break
        for seats in (group, size, place):
            seats[person, layer], seats[other, layer] = seats[other, layer], seats[person, layer]
