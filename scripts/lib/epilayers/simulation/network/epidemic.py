"""One epidemic on the generalised network, event by event and exact in law.

Each case carries one clock (see ``clocks``). A group's susceptibles are listed in its first seats;
cases are struck off that list only when they are drawn from it.

The links of a random graph are revealed as they are used, and never stored. A link can only carry
infection from the end that is infected first, so a new case draws a fresh number of links,
K ~ Binomial(M, ρ), to the M susceptibles of its group. Each fires once, at rate λ/ρ, and leads to a
uniform one of the M whom the case has not yet reached. Everyone who is still susceptible is among
those, so the link infects with probability S/M; then K and M fall by one.
"""

from typing import NamedTuple

import numpy as np

from epilayers.kernels.calendar import (
    NONE,
    Calendar,
    Clock,
    clock_type,
    free_clock,
    new_clock,
    next_clock,
)
from epilayers.kernels.jit import bare_kernel, inline
from epilayers.kernels.random import State, below, binomial, exponential, uniform
from epilayers.model.periods import draw_period
from epilayers.simulation.cases import GENERAL_ROUTE, INITIAL, Cases
from epilayers.simulation.clocks import (
    CASE_FIELDS,
    Setup,
    is_immune,
    is_onset,
    is_recovery,
    record_infection,
    schedule_contact,
    start_case,
    start_run,
)
from epilayers.simulation.network.seating import Seating
from epilayers.support.arrays import Floats, Integers

_NOBODY = -1
_COMPLETE = -1
CLOCK = clock_type([*CASE_FIELDS, ("case", np.int64)])


class Rules(NamedTuple):
    """Arrays are indexed by the rows of the seating."""

    rate: Floats  # [row, size]: of a pair; the last column stands for any larger size
    mean_degree: Floats  # infinite for complete groups
    exponent: float


class Progress(NamedTuple):
    """The state of each group, and of the case that carries each clock."""

    reached: Integers  # [person]
    listed: Integers  # [row, group]: how many of its seats can still be drawn
    susceptible: Integers  # [row, group]
    infectious: Integers  # [row, group]: kept only for sublinear rates
    group: Integers  # [clock, row]
    links: Integers  # [clock, row]: K, or _COMPLETE
    unreached: Integers  # [clock, row]: M
    rate: Floats  # [clock, row]: of one link


def new_progress(population: int, rows: int, clocks: int) -> Progress:
    return Progress(
        reached=np.zeros(population, np.uint8),
        listed=np.empty((rows, population), np.int32),
        susceptible=np.empty((rows, population), np.int32),
        infectious=np.empty((rows, population), np.int32),
        group=np.empty((clocks, rows), np.uint32),
        links=np.empty((clocks, rows), np.int32),
        unreached=np.empty((clocks, rows), np.int32),
        rate=np.empty((clocks, rows)),
    )


@bare_kernel
def spread(
    setup: Setup,
    rules: Rules,
    seating: Seating,
    progress: Progress,
    calendar: Calendar,
    cases: Cases,
    state: State,
) -> int:
    """Fill ``cases``, and return their number."""
    for row in range(len(rules.rate)):
        for group in range(seating.group_count[row]):
            progress.susceptible[row, group] = seating.size[row, group]
            progress.listed[row, group] = seating.size[row, group]
            progress.infectious[row, group] = 0
    start_run(setup, calendar)
    total, reached, now, clock, clocks = 0, 0, 0.0, np.uint32(0), calendar.clocks
    while True:
        seeding = total < setup.initial
        row = GENERAL_ROUTE
        if not seeding:
            clock = next_clock(calendar)
            if clock == NONE:
                return total
            now = clocks[clock].time
            if is_recovery(calendar, clock, setup.sublinear):
                _count_infectious(progress, clock, -1)
                free_clock(calendar, clock)
                continue
            if is_onset(calendar, clock, setup.sublinear):
                _count_infectious(progress, clock, 1)
                row = _NOBODY
            else:
                row = _contact(rules, progress, clock, clocks[clock].bound, state)

        if row != _NOBODY:
            group = 0 if seeding else progress.group[clock, row]
            person = _draw_susceptible(seating, progress, row, group, state)
            new = new_clock(calendar)
            _reach(rules, seating, progress, person, new, state)
            if is_immune(setup, reached, total, state):
                free_clock(calendar, new)
            else:
                record_infection(cases, total, now, INITIAL if seeding else row, clocks[clock].case)
                clocks[new].case = total
                for layer in range(cases.groups.shape[1]):
                    cases.groups[total, layer] = progress.group[new, layer + 1]
                onset = now if seeding else now + draw_period(state, setup.latent)
                period = draw_period(state, setup.infectious)
                if start_case(cases, total, calendar, new, setup.sublinear, now, onset, period):
                    if setup.sublinear:
                        _count_infectious(progress, new, 1)
                    _schedule(setup, progress, calendar, new, onset, state)
                total += 1
            reached += 1
        if not seeding:
            _schedule(setup, progress, calendar, clock, now, state)


@inline
def _draw_susceptible(
    seating: Seating, progress: Progress, row: int, group: int, state: State
) -> int:
    """A uniform susceptible of a group that has one. No seat is drawn twice."""
    first = seating.first_seat[row, group]
    while True:
        seat = first + below(state, progress.listed[row, group])
        person = seating.occupant[row, seat]
        progress.listed[row, group] -= 1
        seating.occupant[row, seat] = seating.occupant[row, first + progress.listed[row, group]]
        if not progress.reached[person]:
            return person


@inline
def _reach(
    rules: Rules, seating: Seating, progress: Progress, person: int, clock: Clock, state: State
) -> None:
    """Take a person out of the susceptibles of each of their groups, and draw their links."""
    progress.reached[person] = 1
    for row in range(len(rules.rate)):
        group = progress.group[clock, row] = seating.group[row, person]
        left = progress.susceptible[row, group] = progress.susceptible[row, group] - 1
        size = np.int64(seating.size[row, group])
        progress.links[clock, row], others = _COMPLETE, size - 1.0
        progress.rate[clock, row] = rules.rate[row, min(size, rules.rate.shape[1] - 1)]
        if rules.mean_degree[row] < others:
            density = rules.mean_degree[row] / others
            progress.links[clock, row] = binomial(state, left, density)
            progress.unreached[clock, row] = left
            progress.rate[clock, row] /= density


@inline
def _row_rate(progress: Progress, clock: Clock, row: int) -> float:
    """The rate of a case's contacts in one row, as if nobody else were infectious."""
    susceptible = progress.susceptible[row, progress.group[clock, row]]
    links = progress.links[clock, row]
    count = susceptible if links == _COMPLETE or susceptible == 0 else links
    return progress.rate[clock, row] * count


@inline
def _schedule(
    setup: Setup, progress: Progress, calendar: Calendar, clock: Clock, start: float, state: State
) -> None:
    bound = 0.0
    for row in range(progress.group.shape[1]):
        bound += _row_rate(progress, clock, row)
    schedule_contact(calendar, clock, setup.sublinear, bound, start, exponential(state))


@inline
def _contact(rules: Rules, progress: Progress, clock: Clock, bound: float, state: State) -> int:
    """The row in which a clock that rings infects someone, or _NOBODY."""
    point = uniform(state) * bound
    for row in range(len(rules.rate)):
        rate, group = _row_rate(progress, clock, row), progress.group[clock, row]
        if rules.exponent != 1 and row != GENERAL_ROUTE:
            rate *= float(progress.infectious[row, group]) ** (rules.exponent - 1)
        point -= rate
        if point < 0:
            if progress.links[clock, row] == _COMPLETE:
                return row
            reached = below(state, progress.unreached[clock, row])
            progress.links[clock, row] -= 1
            progress.unreached[clock, row] -= 1
            return row if reached < progress.susceptible[row, group] else _NOBODY
    return _NOBODY


@inline
def _count_infectious(progress: Progress, clock: Clock, change: int) -> None:
    for row in range(progress.group.shape[1]):
        progress.infectious[row, progress.group[clock, row]] += change
