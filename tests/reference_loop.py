"""The compiled part of ``reference_simulator.py``: a population, and its epidemic step by step.

It is one file, since numba's cache sees a change only in the file of the cached function.
"""

import math
from collections import namedtuple

import numba
import numpy as np

SUSCEPTIBLE, REMOVED = -1, -2  # in place of a stage
Disease = namedtuple("Disease", "mean shape onward infectivity infectious theta crowding")
Kinds = namedtuple("Kinds", "share susceptibility immune general imports")
Layers = namedtuple("Layers", "cumulative compositions members rates degrees overlaps given")
Measures = namedtuple("Measures", "rules counted transmit catch kinds kept held")
Work = namedtuple(
    "Work",
    "due ever present turn release transmit catch on_site pair free gives hazard "
    "sums pressure sick",
)
RULE = np.dtype(
    [(key, float) for key in ("start", "end", "duration", "start_level", "end_level")]
    + [(key, float) for key in ("share", "efficacy", "interval", "chance", "hold")]
    + [(key, int) for key in ("repeat", "rounds", "layer", "stage")]
    + [(key, int) for key in ("active", "armed", "rested", "round")]  # these change in a run
    + [(key, float) for key in ("since", "first_start", "first_end", "in_force")]
)
ALWAYS = 2
_bare = numba.njit(_nrt=False, error_model="numpy")  # it allocates nothing, and so runs faster
TOTALS = ["final_size", "peak_size", "peak_time", "duration", "infections", "time_at_home"]
EVER, PEAK, PEAK_TIME, DURATION, INFECTIONS, AT_HOME, HELD = range(7)


@_bare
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
def _with_parties(rng, home, chance, belongs, host):
    """Who takes each seat, whose group is ``host``. Among equal parties, larger homes go first."""
    n, order = len(home), _shuffled(rng, len(home))
    occupant, turn = np.full(n, -1), np.zeros(2 * n)
    joins, seated, party, free = np.zeros((4, 2 * n), np.int64)
    for person in range(n):
        joins[person] = belongs[person] and rng.random() < chance
        party[home[person]] += joins[person]
        turn[home[person]] -= 1 + n * joins[person]
    for each in host:
        free[each] += 1
    while True:
        origin = _earliest(turn)
        count, turn[origin] = min(party[origin], free.max()), np.inf
        if count < 2:
            break
        chosen = -1
        for person in order:
            while count and joins[person] and home[person] == origin and not seated[person]:
                seat = int(rng.random() * len(host))
                fits = free[host[seat]] >= count if chosen < 0 else host[seat] == chosen
                if fits and occupant[seat] < 0:
                    chosen, occupant[seat], seated[person] = host[seat], person, 1
                    free[chosen], count = free[chosen] - 1, count - 1
        party[origin] = 0
    seat = 0
    for person in _shuffled(rng, n):
        while belongs[person] and not seated[person]:
            if occupant[seat] < 0:
                occupant[seat], seated[person] = person, 1
            seat += 1
    return occupant


@_bare
def _pick(rng, cumulative):
    index, point = 0, rng.random()
    while cumulative[index] <= point:
        index += 1
    return index


@numba.njit
def _populate(rng, n, share, layers):
    """Each person's kind, and their group in each layer. Someone alone has a number from n up."""
    kind, group = np.zeros(n, np.int64), np.empty((n, len(layers.degrees)), np.int64)
    total = 0.0
    for each in share[:-1]:
        total += each
        for person in range(round(total * n), n):
            kind[person] += 1
    for layer in range(len(layers.degrees)):
        belongs, seats = np.zeros(n, np.int64), 0
        for person in range(n):
            belongs[person] = rng.random() < layers.members[layer, kind[person]]
            group[person, layer], seats = n + person, seats + belongs[person]
        if layers.given.size:
            for person in range(n):
                kind[person] = layers.given[0, person]
                if layers.given[layer + 1, person] >= 0:
                    group[person, layer] = layers.given[layer + 1, person]
        elif layer == 0 and layers.compositions.size:
            person = 0
            while person < n:
                first, row = person, layers.compositions[_pick(rng, layers.cumulative[0])]
                for member in _shuffled(rng, row.sum())[: n - person]:
                    kind[person], group[person, 0], rest = 0, first, member
                    while rest >= row[kind[person]]:
                        rest -= row[kind[person]]
                        kind[person] += 1
                    person += 1
        else:
            host, first, home, chance = np.empty(seats, np.int64), 0, group[:, layer], 0.0
            while first < seats:
                count = 1 + _pick(rng, layers.cumulative[layer])
                host[first : first + count] = first
                first += count
            for origin in range(layer):
                if layers.overlaps[layer, origin]:
                    home, chance = group[:, origin], layers.overlaps[layer, origin]
            occupant = _with_parties(rng, home, chance, belongs, host)
            for seat in range(seats):
                group[occupant[seat], layer] = host[seat]
    return kind, group


@numba.njit
def _order_and_link(rng, group, degrees):
    """The size of each person's group and their place in it; and each link's factor, 1/ρ."""
    n, layers = group.shape
    size, place = np.empty((n, layers), np.int64), np.empty((n, layers), np.int64)
    links = np.zeros((layers, n, n if layers and degrees.min() < np.inf else 0))
    for layer in range(layers):
        count = np.zeros(2 * n, np.int64)
        for person in _shuffled(rng, n):
            place[person, layer] = count[group[person, layer]]
            count[group[person, layer]] += 1
        for person in range(n):
            size[person, layer] = count[group[person, layer]]
            for other in range(person if degrees[layer] < np.inf else 0):
                if group[other, layer] == group[person, layer]:
                    density = min(1.0, degrees[layer] / (size[person, layer] - 1))
                    if rng.random() < density:
                        links[layer, person, other] = links[layer, other, person] = 1 / density
    return size, place, links


@_bare
def _switch(rng, measures, now, present, kind, stage, turn):
    """Start and end measures, and vaccinate. Return whether any switched, and the next due time."""
    changed, due = False, np.inf
    for m in range(len(measures.rules)):
        rule, to_start, to_end = measures.rules[m], 0, 0
        for j in range(len(present)):
            to_start += present[j] * measures.counted[m, 0, j]
            to_end += present[j] * measures.counted[m, 1, j]
        start, end = rule.start_level, rule.end_level
        over = now >= min(rule.end, rule.since + rule.duration)
        if rule.active and (over or (rule.armed and to_end <= end)):
            rule.active, changed = False, True
            rule.rested = rule.repeat == ALWAYS or (rule.repeat > 0 and to_start < start)
            if np.isnan(rule.first_end):
                rule.first_end = now
        if rule.repeat and to_start <= start - min(3 * math.sqrt(start), start / 2):
            rule.rested = True
        reached = now >= rule.start or to_start >= start
        if reached and rule.rested and not rule.active and now < rule.end:
            rule.active, rule.armed, changed = True, to_end > end, True
            rule.since, rule.round = now, 0
            if np.isnan(rule.first_start):
                rule.first_start = now
            for person in range(len(kind)):
                offered = measures.kinds[m, kind[person]] and rng.random() < rule.share
                works = offered and rng.random() < rule.efficacy
                turn[m, person] = int(rng.random() * rule.rounds) if works else -1
        if to_end >= end + min(3 * math.sqrt(end), end / 2):
            rule.armed = True
        if rule.active:
            if rule.round < rule.rounds and now >= rule.since + rule.round * rule.interval:
                for person in range(len(kind)):
                    if turn[m, person] == rule.round and stage[person] == SUSCEPTIBLE:
                        stage[person] = REMOVED
                rule.round += 1
            due = min(due, rule.end, rule.since + rule.duration)
            if rule.round < rule.rounds:
                due = min(due, rule.since + rule.round * rule.interval)
        elif rule.start > now:
            due = min(due, rule.start)
    return changed, due


@_bare
def _in_force(measures, rates, size, place, work):
    """Work out the factors and who is on site, and return how many are at home."""
    kinds, stages, routes = work.transmit.shape
    for kind in range(kinds):
        for route in range(routes):
            for stage in range(stages):
                transmit = catch = 1.0
                for m in range(len(measures.rules)):
                    if measures.rules[m].active:
                        transmit *= measures.transmit[m, kind, stage, route]
                        catch *= measures.catch[m, kind, route]
                work.transmit[kind, stage, route], work.catch[kind, route] = transmit, catch
    on_site, pair, at_home = work.on_site, work.pair, 0
    for person in range(len(size)):
        everywhere = True
        for layer in range(len(rates)):
            kept = size[person, layer]
            for m in range(len(measures.rules)):
                if measures.rules[m].active:
                    kept = min(kept, measures.kept[m, layer, size[person, layer]])
            here = on_site[person, layer] = place[person, layer] < kept
            pair[person, layer], everywhere = here * rates[layer, kept], everywhere and here
        at_home += not everywhere
    return at_home


@_bare
def _next_stage(rng, onward):
    point = rng.random()
    for stage in range(len(onward)):
        point -= onward[stage]
        if point < 0:
            return stage if stage < len(onward) - 1 else SUSCEPTIBLE
    return REMOVED


@numba.njit
def _start(rng, initial, disease, immune, kind):
    """Everyone's stage. An initial case goes through courses until one has an infectious stage."""
    stage, total, done = np.full(len(kind), SUSCEPTIBLE), 0.0, 0
    for each, share in enumerate(immune):
        size = 0
        for own in kind:
            size += own == each
        total += share * size
        for person in _shuffled(rng, len(kind)):
            if kind[person] == each and done < round(total):
                stage[person], done = REMOVED, done + 1
    for person in _shuffled(rng, len(kind)):
        if initial and stage[person] == SUSCEPTIBLE:
            initial, own = initial - 1, 0
            while not disease.infectious[own]:
                own = max(_next_stage(rng, disease.onward[kind[person], own]), 0)
            stage[person] = own
    return stage


@_bare
def _hazards(now, disease, kinds, layers, measures, people, work):
    """Fill ``work.hazard`` with a running sum over susceptibles and routes, and return it."""
    (kind, group, _, _, links, stage), (n, routes) = people, work.free.shape
    for index in range(len(work.sums)):
        work.sums[index] = 0.0
    for person in range(n):
        own = stage[person]
        infectious = own >= 0 and disease.infectious[own]
        for route in range(routes if infectious or own == SUSCEPTIBLE else 0):
            work.free[person, route] = 1.0
            for m in range(len(work.release)):
                if work.release[m, person] > now:
                    work.free[person, route] *= measures.held[m, route]
        for route in range(routes if infectious else 0):
            here = route == 0 or work.on_site[person, route - 1] == 1
            weight = disease.infectivity[kind[person], own, route] * work.free[person, route]
            work.gives[person, route] = here * weight * work.transmit[kind[person], own, route]
            place = group[person, route - 1] if route else kind[person]
            work.pressure[route, place] += work.gives[person, route]
            work.sick[route, place] += here
    total = 0.0
    for person in range(n):
        for route in range(routes + 1 if stage[person] == SUSCEPTIBLE else 0):
            rate = kinds.imports
            if route == 0:
                rate = 0.0
                for other in range(len(kinds.share)):
                    rate += work.pressure[0, other] * kinds.general[other, kind[person]]
            elif route < routes:
                rate = work.pressure[route, group[person, route - 1]]
                if layers.degrees[route - 1] < np.inf and rate > 0:
                    rate = 0.0
                    for other in range(n):
                        if stage[other] >= 0 and disease.infectious[stage[other]]:
                            rate += links[route - 1, person, other] * work.gives[other, route]
                if disease.theta != 1:
                    rate *= disease.crowding[int(work.sick[route, group[person, route - 1]])]
                rate *= work.pair[person, route - 1]
            if route < routes:
                rate *= work.free[person, route] * work.catch[kind[person], route]
            total += rate * kinds.susceptibility[kind[person]]
            work.hazard[person, route] = total
    return total


@_bare
def _infected(point, stage, hazard):
    for person in range(len(stage)):
        for route in range(hazard.shape[1] if stage[person] == SUSCEPTIBLE else 0):
            if point < hazard[person, route]:
                return person, route
    return -1, -1


@_bare
def _quarantine(rng, rules, now, person, stage, group, release, only_case):
    for m in range(len(rules)):
        rule = rules[m]
        if rule.active and stage == rule.stage and rng.random() < rule.chance:
            for other in range(len(group)):
                together = group[other, rule.layer] == group[person, rule.layer]
                if other == person or (together and not only_case):
                    release[m, other] = now + rule.hold


@_bare
def _epidemic(rng, t_max, disease, kinds, layers, measures, faults, people, work, row):
    (kind, group, size, place, _, stage), rules = people, measures.rules
    (totals, by_route, entered, peaks), due, present = row, work.due, work.present
    now, infectious, at_home, first = 0.0, 0, 0, True
    low, high = 0, len(kind)  # the people who have just entered their stage
    while True:
        for person in range(low, high):
            own = stage[person]
            if own >= 0:
                mean, shape = disease.mean[kind[person], own], disease.shape[own]
                due[person], work.ever[person] = now + mean * rng.gamma(shape) / shape, 1
                present[own] += 1
                entered[own] += 1
                peaks[own] = max(peaks[own], present[own])
                infectious += disease.infectious[own]
        if infectious > totals[PEAK]:
            totals[PEAK], totals[PEAK_TIME] = infectious, now
        changed, switch = _switch(rng, measures, now, present, kind, stage, work.turn)
        if changed or first:
            for layer in range(len(layers.rates) if faults[0] and not first else 0):
                _swap_seats(rng, group, size, place, work.on_site, layer)
            at_home = _in_force(measures, layers.rates, size, place, work)
        for person in range(low, high):
            _quarantine(rng, rules, now, person, stage[person], group, work.release, faults[1])
        soonest, first, held = _earliest(due), False, 0
        if due[soonest] == np.inf and t_max == np.inf:
            return
        for person in range(len(kind)):
            is_held = False
            for m in range(len(work.release)):
                if work.release[m, person] > now:
                    switch, is_held = min(switch, work.release[m, person]), True
            held += is_held

        total = _hazards(now, disease, kinds, layers, measures, people, work)
        contact = now + rng.exponential() / total if total > 0 else np.inf
        then, now = now, min(contact, switch, due[soonest], t_max)
        totals[AT_HOME] += at_home * (now - then)
        totals[HELD] += held * (now - then)
        for m in range(len(rules)):
            rules[m].in_force += rules[m].active * (now - then)
        if due[soonest] < np.inf or kinds.imports:
            totals[DURATION] = now
        low = high = 0
        if now == t_max:
            return
        if now == due[soonest]:
            own, due[soonest], low, high = stage[soonest], np.inf, soonest, soonest + 1
            present[own] -= 1
            infectious -= disease.infectious[own]
            stage[soonest] = _next_stage(rng, disease.onward[kind[soonest], own])
        elif now == contact:
            low, route = _infected(rng.random() * total, stage, work.hazard)
            stage[low], high = 0, low + 1
            by_route[route] += 1
            totals[INFECTIONS] += 1


@numba.njit(cache=True)
def fill_runs(rng, initial, t_max, disease, kinds, layers, measures, faults, work, parts):
    n, rules = len(work.due), measures.rules
    for run in range(len(parts[0])):
        kind, group = _populate(rng, n, kinds.share, layers)
        size, place, links = _order_and_link(rng, group, layers.degrees)
        people = kind, group, size, place, links, _start(rng, initial, disease, kinds.immune, kind)
        for person in range(n):
            work.due[person], work.ever[person] = np.inf, 0
            for m in range(len(work.release)):
                work.release[m, person] = 0.0
        for stage in range(len(work.present)):
            work.present[stage] = 0
        for m in range(len(rules)):
            rules[m].active, rules[m].rested, rules[m].in_force = False, True, 0.0
            rules[m].first_start = rules[m].first_end = np.nan
        row = parts[0][run], parts[1][run], parts[3][run], parts[4][run]
        _epidemic(rng, t_max, disease, kinds, layers, measures, faults, people, work, row)
        parts[0][run, INFECTIONS] += initial
        for each in range(len(kinds.share)):
            ever = count = 0
            for person in range(n):
                count += kind[person] == each
                ever += (kind[person] == each) * work.ever[person]
            parts[0][run, EVER] += ever
            parts[2][run, each] = ever / count if count else np.nan
        for m in range(len(rules)):
            parts[5][run, m], parts[6][run, m] = rules[m].first_start, rules[m].first_end
            parts[7][run, m] = rules[m].in_force


@_bare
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
