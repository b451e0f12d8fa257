"""Groups cut in two: those on site, and those at home.

To the event loop each part is a group. The part on site keeps the group's number and has the size
f(k). The part at home is numbered after all the groups, and has size 0, where the rate is 0. A
member's rank is their seat in the group, and the first f(k) are on site.

Where people are not seated in advance (see ``population``), ranks are revealed at the next switch.
Given the past, those who were reached in a part hold a uniform choice of the seats that were free
in it.
"""

from typing import NamedTuple

import numpy as np

from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.random import State, below
from epilayers.simulation.cases import Cases
from epilayers.simulation.network.seating import People
from epilayers.simulation.population import Population
from epilayers.support.arrays import Integers


class Ranks(NamedTuple):
    """What has been revealed of the one layer with telework. Empty if people are seated."""

    taken: Integers  # [seat]: whether its occupant had been reached at the last switch
    of_case: Integers  # [case]


@subroutine
def home_parts(population: Population, layer: int) -> tuple[int, int]:
    """The number of groups, and what to add to a group's number for its part at home.

    Groups are numbered by size, and those of one person have no such part.
    """
    larger = 0
    for size in range(2, population.layers[layer].largest + 1):
        larger += population.counts[layer, size]
    return population.counts[layer, 1] + larger, larger


@subroutine
def move_seated(population: Population, people: People, layer: int, on_site: Integers) -> None:
    groups, shift = home_parts(population, layer)
    for group in range(groups - shift, groups):
        first = np.int64(people.first_seat[layer, group])
        end = np.int64(people.first_seat[layer, group + 1])
        kept = on_site[end - first]
        for part, low, high in ((group, first, first + kept), (group + shift, first + kept, end)):
            susceptible = 0
            for seat in range(low, high):
                person = people.occupant[layer, seat]
                people.group[person, layer] = part
                susceptible += not people.reached[person]
            population.groups[layer, part].susceptible = susceptible
        population.sizes[layer, group], population.sizes[layer, group + shift] = kept, 0
    population.layers[layer].groups = groups + shift


@subroutine
def count_seated_at_home(population: Population, people: People) -> int:
    """Those who are at home in some layer."""
    count = 0
    for person in range(population.size):
        home = False
        for layer in range(len(population.layers)):
            home |= population.sizes[layer, people.group[person, layer]] == 0
        count += home
    return count


@subroutine
def move_unseated(
    population: Population,
    first_seat: Integers,
    ranks: Ranks,
    cases: Cases,
    layer: int,
    on_site: Integers,
    span: tuple[int, int, int],
    now: float,
    state: State,
) -> int:
    """Return the number at home.

    ``span`` is the oldest current case, the first since the last switch, and the number of cases.
    """
    (groups, shift), (oldest, ranked, total) = home_parts(population, layer), span
    own, parts, taken = population.layers[layer], population.groups[layer], ranks.taken
    for case in range(oldest, total):
        if cases.recovery[case] > now:
            home = cases.groups[case, layer] >= groups
            group = cases.groups[case, layer] - shift * home
            first, size = np.int64(first_seat[group]), first_seat[group + 1] - first_seat[group]
            if case >= ranked:
                kept = np.int64(population.sizes[layer, group])
                low, seats = (kept, np.int64(size) - kept) if home else (0, kept)
                ranks.of_case[case] = low + _take_seat(taken[first + low :], seats, state)
            cases.groups[case, layer] = group + shift * (ranks.of_case[case] >= on_site[size])

    at_home = 0
    for group in range(groups - shift, groups):
        seats = taken[first_seat[group] : first_seat[group + 1]]
        kept = population.sizes[layer, group]
        _leave_free(seats[:kept], parts[group].susceptible, state)
        if kept < len(seats):
            _leave_free(seats[kept:], parts[group + shift].susceptible, state)
        kept = on_site[len(seats)]
        parts[group].susceptible = _count_free(seats[:kept])
        parts[group + shift].susceptible = _count_free(seats[kept:])
        population.sizes[layer, group], population.sizes[layer, group + shift] = kept, 0
        at_home += len(seats) - kept
    own.groups, own.candidates, own.rejections_left = groups + shift, 0, -1  # for a new frame
    return at_home


@subroutine
def rejoin(population: Population, cases: Cases, layer: int, total: int) -> None:
    """Record each case's group in place of its part."""
    groups, shift = home_parts(population, layer)
    for case in range(total):
        cases.groups[case, layer] -= shift * (cases.groups[case, layer] >= groups)


@inline
def _take_seat(taken: Integers, seats: int, state: State) -> int:
    while True:
        seat = below(state, seats)
        if not taken[seat]:
            taken[seat] = 1
            return seat


@inline
def _count_free(taken: Integers) -> int:
    free = len(taken)
    for seat in range(len(taken)):
        free -= np.int64(taken[seat])
    return free


@inline
def _leave_free(taken: Integers, count: int, state: State) -> None:
    """Take all but a uniform ``count`` of the free seats, by selection sampling."""
    free, wanted = _count_free(taken), np.int64(count)
    for seat in range(len(taken) if free > wanted else 0):
        was_free = 1 - np.int64(taken[seat])
        stays = was_free & np.int64(below(state, free) < wanted)
        taken[seat], free, wanted = 1 - stays, free - was_free, wanted - stays
