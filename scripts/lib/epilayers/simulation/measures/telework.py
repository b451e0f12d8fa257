"""Groups cut in two: those on site, and those at home.

To the event loop each part is a group. The part on site keeps the group's number and has the size
f(k). The part at home is numbered after all the groups, and has size 0, where the rate is 0. A
member's rank is their seat in the group, and the first f(k) are on site.

Either everyone is tied to their seats (see ``seating``), or nobody is. Ranks are then revealed at
the next switch: given the past, those who were reached in a part hold a uniform choice of the seats
that were free in it.
"""

from typing import NamedTuple

import numpy as np

from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.random import State, below
from epilayers.simulation.cases import Cases
from epilayers.simulation.measures.run import Run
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
    (groups, shift), parts = home_parts(population, layer), population.groups[layer]
    for group in range(groups - shift, groups):
        first = np.int64(people.first_seat[layer, group])
        end = np.int64(people.first_seat[layer, group + 1])
        kept = on_site[end - first]
        for part, low, high in ((group, first, first + kept), (group + shift, first + kept, end)):
            tied = 0
            for seat in range(low, high):
                person = people.occupant[layer, seat]
                people.group[person, layer] = part
                tied += people.available[person]
            parts[part].susceptible, parts[part].tied = 0, tied
        parts[group].on_site, parts[group + shift].on_site = kept, 0
    population.layers[layer].groups = groups + shift


@subroutine
def count_seated_at_home(population: Population, people: People) -> int:
    """Those who are at home in some layer."""
    count = 0
    for person in range(population.size):
        home = False
        for layer in range(len(population.layers)):
            home |= population.groups[layer, people.group[person, layer]].on_site == 0
        count += home
    return count


@subroutine
def move_unseated(run: Run, ranks: Ranks, layer: int, on_site: Integers, ranked: int) -> int:
    """Return the number at home. The first ``ranked`` cases came before the last switch."""
    population, cases, state, taken = run.population, run.cases, run.state, ranks.taken
    (groups, shift), first_seat = home_parts(population, layer), run.people.first_seat[layer]
    own, parts = population.layers[layer], population.groups[layer]
    for case in run.current[: run.progress.current]:
        home = cases.groups[case, layer] >= groups
        group = cases.groups[case, layer] - shift * home
        seats, kept = taken[first_seat[group] : first_seat[group + 1]], parts[group].on_site
        if case >= ranked:
            part = seats[kept:] if home else seats[:kept]
            ranks.of_case[case] = kept * home + _take_seat(part, state)
        cases.groups[case, layer] = group + shift * (ranks.of_case[case] >= on_site[len(seats)])

    at_home = 0
    for group in range(groups - shift, groups):
        seats = taken[first_seat[group] : first_seat[group + 1]]
        kept = parts[group].on_site
        _leave_free(seats[:kept], parts[group].susceptible, state)
        if kept < len(seats):
            _leave_free(seats[kept:], parts[group + shift].susceptible, state)
        kept = on_site[len(seats)]
        parts[group].susceptible = _count_free(seats[:kept])
        parts[group + shift].susceptible = _count_free(seats[kept:])
        parts[group].on_site, parts[group + shift].on_site = kept, 0
        parts[group + shift].tied = 0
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
def _take_seat(taken: Integers, state: State) -> int:
    while True:
        seat = below(state, len(taken))
        if not taken[seat]:
            taken[seat] = 1
            return seat


@inline
def _count_free(taken: Integers) -> int:
    free = len(taken)
    for seat in range(len(taken)):
        free -= taken[seat]
    return free


@inline
def _leave_free(taken: Integers, count: int, state: State) -> None:
    """Take all but a uniform ``count`` of the free seats, by selection sampling."""
    free, wanted = _count_free(taken), int(np.int64(count))
    for seat in range(len(taken) if free > wanted else 0):
        was_free = 1 - taken[seat]
        stays = was_free & (below(state, free) < wanted)
        taken[seat], free, wanted = 1 - stays, free - was_free, wanted - stays
