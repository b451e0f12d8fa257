"""Draw a population: the kinds, each layer's groups, who sits where, and who is immune.

A layer's groups are cut to size before anyone sits down, so an overlap cannot change its size law.
"""

from typing import Any

import numpy as np

from epilayers.kernels.bitsets import is_set
from epilayers.kernels.intrinsics import high_product
from epilayers.kernels.jit import bare_kernel, subroutine
from epilayers.kernels.random import State, below, reserve, uniform, word_at
from epilayers.simulation.general.parties import SEATED, UNSEATED, seat_parties
from epilayers.simulation.general.people import People, close
from epilayers.simulation.general.plan import Plan
from epilayers.simulation.population import count_groups
from epilayers.support.arrays import ONE, Integers


@bare_kernel
def draw_people(plan: Plan, people: People, state: State) -> None:
    """Everyone is then on site, and all but the immune are open."""
    composed = len(plan.steps) > 0 and plan.steps[0].composed
    if composed:
        _draw_compositions(plan, len(people.seat), state)
    _number_by_kind(plan.kind_sizes, people)
    for index in range(len(plan.steps)):
        step = plan.steps[index]
        layer, in_random_order = step.layer, False
        if plan.given.size:
            count = _seat_as_given(plan.given[layer], plan.groups[layer], people.occupant[layer])
            plan.group_count[layer] = count
        elif step.composed:
            _seat_compositions(plan, people)
        else:
            # People of one kind are all alike until they have a seat somewhere.
            _seat_at_random(plan, people, index, index > 0 or len(people.kinds) > 1, state)
            in_random_order = step.overlap == 0
        groups = plan.groups[layer, : plan.group_count[layer] + 1]
        _tell_seats(people, layer, groups, step.telework and not in_random_order, state)
    _make_immune(plan, people, state)


@subroutine
def _draw_compositions(plan: Plan, population: int, state: State) -> None:
    """Count the groups of each composition, and the people of each kind.

    The last group takes whoever is left: a uniform choice of its composition's members.
    """
    step, table, counts = plan.steps[0], plan.compositions, plan.counts
    hazard, sizes = plan.hazard[0, : step.types + 1], plan.sizes[0]
    last, left = count_groups(counts, plan.drawn, hazard, sizes, step.mean, population, state)
    extra, candidates = step.types + 1, sizes[last]
    counts[extra], sizes[extra] = 1, left
    for kind in range(table.shape[1]):
        table[extra, kind] = plan.kind_sizes[kind] = 0
        for _ in range(table[last, kind]):
            chosen = below(state, candidates) < left
            table[extra, kind] += chosen
            candidates, left = candidates - 1, left - chosen
        for row in range(1, extra + 1):
            plan.kind_sizes[kind] += counts[row] * table[row, kind]


@subroutine
def _number_by_kind(sizes: Integers, people: People) -> None:
    first = 0
    for kind in range(len(sizes)):
        own = people.kinds[kind]
        own.first = first
        own.size = own.open = own.listed = sizes[kind]
        first += own.size
    for word in range(len(people.open)):
        people.open[word], people.infected[word], people.ever[word] = ~np.uint64(0), 0, 0


@subroutine
def _cut_groups(groups: Any, counts: Integers, sizes: Integers, types: int) -> int:
    """Lay out ``counts[k]`` groups of ``sizes[k]`` seats, for k from 1. Return their number."""
    group, seat = np.uint64(0), 0
    for index in range(1, types + 1):
        for _ in range(counts[index]):
            groups[group].first, groups[group].free = seat, sizes[index]
            group, seat = group + ONE, seat + sizes[index]
    groups[group].first = seat
    return int(np.int64(group))


@subroutine
def _seat_compositions(plan: Plan, people: People) -> None:
    layer, types, waiting = plan.steps[0].layer, plan.steps[0].types + 1, plan.drawn
    plan.group_count[layer] = _cut_groups(plan.groups[layer], plan.counts, plan.sizes[0], types)
    for kind in range(len(people.kinds)):
        waiting[kind] = people.kinds[kind].first
    seat = np.uint64(0)
    for row in range(1, types + 1):
        for _ in range(plan.counts[row]):
            for kind in range(len(people.kinds)):
                for _ in range(plan.compositions[row, kind]):
                    people.occupant[layer, seat] = waiting[kind]
                    waiting[kind] += 1
                    seat += ONE


@subroutine
def _seat_at_random(plan: Plan, people: People, index: int, shuffled: bool, state: State) -> None:
    """Choose the layer's members, seat the parties that an overlap sends, then everyone else."""
    step, count = plan.steps[index], np.uint64(0)
    layer, groups, occupant = step.layer, plan.groups[step.layer], people.occupant[step.layer]
    for kind in range(len(people.kinds)):
        own, chance = people.kinds[kind], plan.members[layer, kind]
        for person in range(np.uint64(own.first), np.uint64(own.first + own.size)):
            belongs = chance == 1 or (chance > 0 and uniform(state) < chance)
            occupant[count], plan.marks[person] = person, UNSEATED if belongs else SEATED
            count += np.uint64(belongs)
    hazard, sizes, counts = plan.hazard[index, : step.types + 1], plan.sizes[index], plan.counts
    seats = int(np.int64(count))
    counts[count_groups(counts, plan.drawn, hazard, sizes, step.mean, seats, state)[1]] += 1
    plan.group_count[layer] = _cut_groups(groups, counts, sizes, step.types)
    if step.overlap == 0:
        _shuffle(occupant[: seats * shuffled], state)
        return
    seat_parties(plan, people.occupant, step, state)
    waiting, count = plan.pool, np.uint64(0)
    for person in range(np.uint64(len(people.seat))):
        waiting[count] = person
        count += np.uint64(plan.marks[person] != SEATED)
    _shuffle(waiting[:count], state)
    for group in range(plan.group_count[layer]):
        for seat in range(groups[group].first, groups[group].first + groups[group].free):
            count -= ONE
            occupant[seat] = waiting[count]


@subroutine
def _seat_as_given(given: Integers, groups: Any, occupant: Integers) -> int:
    """Sort people by their group, and return the number of groups."""
    count = seat = 0
    for person in range(len(given)):
        count = max(count, given[person] + 1)
    for group in range(count + 1):
        groups[group].free = 0
    for person in range(len(given)):
        if given[person] >= 0:
            groups[given[person]].free += 1
    for group in range(count + 1):
        groups[group].first = seat
        seat += groups[group].free
    for person in range(len(given)):
        if given[person] >= 0:
            own = groups[given[person]]
            own.free -= 1
            occupant[own.first + own.free] = person
    return count


@subroutine
def _tell_seats(people: People, layer: int, groups: Any, shuffled: bool, state: State) -> None:
    """Note each person's seat, from the seats' occupants. All are open."""
    occupant, end = people.occupant[layer], groups[len(groups) - 1].first
    for person in range(len(occupant) if end < len(occupant) else 0):
        own = people.seat[person, layer]
        own.first, own.rank, own.size = end, 0, 0
    for group in range(np.uint64(len(groups) - 1)):
        first, after = groups[group].first, groups[group + ONE].first
        if shuffled:
            _shuffle(occupant[first:after], state)
        for seat in range(first, after):
            own = people.seat[occupant[seat], layer]
            own.first, own.rank, own.size = first, seat - first, after - first
    for word in range(people.open_seats.shape[1]):
        people.open_seats[layer, word] = ~np.uint64(0)


@subroutine
def _make_immune(plan: Plan, people: People, state: State) -> None:
    """Rounding the running total keeps the whole number at round(vN), however kinds divide it."""
    expected, done = 0.0, 0
    for kind in range(len(people.kinds)):
        own = people.kinds[kind]
        expected += plan.immune[kind] * own.size
        while done < np.rint(expected) and own.open:
            person = own.first + below(state, own.size)
            if is_set(people.open, person):
                close(people, person, kind)
                done += 1


@subroutine
def _shuffle(values: Integers, state: State) -> None:
    start, length = reserve(state, len(values)), np.uint64(len(values))
    for index in range(length):
        other = index + high_product(word_at(start, index), length - index)
        values[index], values[other] = values[other], values[index]
