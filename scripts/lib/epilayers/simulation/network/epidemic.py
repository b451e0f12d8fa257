"""One epidemic on the generalised network, event by event and exact in law.

As in the plain simulator, each case carries one clock, which rings at a bound on its rate of
infecting. A group's susceptibles are listed in its first seats; cases are struck off that list only
when they are drawn from it.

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
    clear,
    clock_type,
    free_clock,
    new_calendar,
    new_clock,
    next_clock,
    set_clock,
)
from epilayers.kernels.jit import bare_kernel, inline
from epilayers.kernels.random import State, below, binomial, exponential, gamma, uniform
from epilayers.model import Model
from epilayers.model.history import Period
from epilayers.simulation.cases import GENERAL_ROUTE, INITIAL, Cases
from epilayers.simulation.network.seating import Seating, draw_seating
from epilayers.support.arrays import Floats, Integers

_AWAITS_ONSET = -1.0
_NOBODY = -1
_COMPLETE = -1
_CLOCK = clock_type()


class _Rules(NamedTuple):
    """Arrays are indexed by the rows of the seating."""

    rate: Floats  # of a pair
    mean_degree: Floats  # infinite for complete groups
    exponent: float
    latent: Period  # of shape 0 without latency
    infectious: Period


class _Progress(NamedTuple):
    """The state of each group, and of the case that carries each clock."""

    infected: Integers  # [person]
    listed: Integers  # [row, group]: how many of its seats can still be drawn
    susceptible: Integers  # [row, group]
    infectious: Integers  # [row, group]: kept only for sublinear rates
    case: Integers  # [clock]
    bound: Floats  # [clock]: its rate, or _AWAITS_ONSET
    group: Integers  # [clock, row]
    links: Integers  # [clock, row]: K, or _COMPLETE
    unreached: Integers  # [clock, row]: M
    rate: Floats  # [clock, row]: of one link


def run_on_network(model: Model, population: int, initial: int, seed: int) -> Cases:
    """One epidemic on a new network. Calls share no memory, so threads can run side by side."""
    state = np.array([seed], np.uint64)
    seating, rows = draw_seating(model, population, state), len(model.layers) + 1
    layers, history = model.layers.values(), model.history
    rules = _Rules(
        rate=np.array([model.general_rate / max(population - 1, 1), *(x.rate for x in layers)]),
        mean_degree=np.array([np.inf, *(x.mean_degree or np.inf for x in layers)]),
        exponent=float(model.local_exponent),
        latent=history.latent or Period(0.0, 1.0),
        infectious=Period(*map(float, history.infectious)),
    )
    calendar = new_calendar(population, _CLOCK)
    clocks = len(calendar.clocks)
    progress = _Progress(
        infected=np.zeros(population, np.uint8),
        listed=np.empty((rows, population), np.int32),
        susceptible=np.empty((rows, population), np.int32),
        infectious=np.empty((rows, population), np.int32),
        case=np.empty(clocks, np.uint32),
        bound=np.empty(clocks),
        group=np.empty((clocks, rows), np.uint32),
        links=np.empty((clocks, rows), np.int32),
        unreached=np.empty((clocks, rows), np.int32),
        rate=np.empty((clocks, rows)),
    )
    cases = Cases(
        infection=np.empty(population),
        onset=np.empty(population),
        recovery=np.empty(population),
        layer=np.empty(population, np.int8),
        infector=np.empty(population, np.int32),
        groups=np.empty((population, rows - 1), np.int32),
    )
    total = _spread(rules, seating, progress, calendar, cases, int(initial), state)
    return Cases._make(array[:total] for array in cases)


@bare_kernel
def _spread(
    rules: _Rules,
    seating: Seating,
    progress: _Progress,
    calendar: Calendar,
    cases: Cases,
    initial: int,
    state: State,
) -> int:
    """Fill ``cases``, and return their number."""
    sublinear = rules.exponent != 1
    for row in range(len(rules.rate)):
        for group in range(seating.group_count[row]):
            progress.susceptible[row, group] = seating.size[row, group]
            progress.listed[row, group] = seating.size[row, group]
            progress.infectious[row, group] = 0
    clear(calendar, rules.infectious.stage_rate * initial)
    total, now, clock = 0, 0.0, np.uint32(0)
    while True:
        seeding = total < initial
        row = GENERAL_ROUTE
        if not seeding:
            clock = next_clock(calendar)
            if clock == NONE:
                return total
            now = calendar.clocks[clock].time
            if progress.bound[clock] == _AWAITS_ONSET:
                _count_infectious(progress, clock, 1)
                row = _NOBODY
            elif now >= cases.recovery[progress.case[clock]]:
                _count_infectious(progress, clock, -1)
                free_clock(calendar, clock)
                continue
            else:
                row = _contact(rules, progress, clock, state)

        if row != _NOBODY:
            group = 0 if seeding else progress.group[clock, row]
            person = _draw_susceptible(seating, progress, row, group, state)
            new = new_clock(calendar)
            _infect(rules, seating, progress, person, new, state)
            onset = now
            if rules.latent.shape and not seeding:
                onset += exponential(state) / rules.latent.stage_rate
            period = gamma(state, rules.infectious.shape) / rules.infectious.stage_rate
            cases.infection[total], cases.onset[total] = now, onset
            cases.recovery[total] = onset + period
            cases.layer[total] = INITIAL if seeding else row
            cases.infector[total] = -1 if seeding else progress.case[clock]
            for layer in range(cases.groups.shape[1]):
                cases.groups[total, layer] = progress.group[new, layer + 1]
            progress.case[new] = total
            total += 1
            if sublinear and now < onset:
                progress.bound[new] = _AWAITS_ONSET
                set_clock(calendar, new, onset)
            else:
                if sublinear:
                    _count_infectious(progress, new, 1)
                set_clock(calendar, new, _next_ring(rules, progress, cases, new, onset, state))
        if not seeding:
            set_clock(calendar, clock, _next_ring(rules, progress, cases, clock, now, state))


@inline
def _draw_susceptible(
    seating: Seating, progress: _Progress, row: int, group: int, state: State
) -> int:
    """A uniform susceptible of a group that has one. No seat is drawn twice."""
    first = seating.first_seat[row, group]
    while True:
        seat = first + below(state, progress.listed[row, group])
        person = seating.occupant[row, seat]
        progress.listed[row, group] -= 1
        seating.occupant[row, seat] = seating.occupant[row, first + progress.listed[row, group]]
        if not progress.infected[person]:
            return person


@inline
def _infect(
    rules: _Rules, seating: Seating, progress: _Progress, person: int, clock: Clock, state: State
) -> None:
    """Take a person out of the susceptibles of each of their groups, and draw their links."""
    progress.infected[person] = 1
    for row in range(len(rules.rate)):
        group = progress.group[clock, row] = seating.group[row, person]
        left = progress.susceptible[row, group] = progress.susceptible[row, group] - 1
        progress.links[clock, row], progress.rate[clock, row] = _COMPLETE, rules.rate[row]
        others = seating.size[row, group] - 1.0
        if rules.mean_degree[row] < others:
            density = rules.mean_degree[row] / others
            progress.links[clock, row] = binomial(state, left, density)
            progress.unreached[clock, row] = left
            progress.rate[clock, row] /= density


@inline
def _row_rate(progress: _Progress, clock: Clock, row: int) -> float:
    """The rate of a case's contacts in one row, as if nobody else were infectious."""
    susceptible = progress.susceptible[row, progress.group[clock, row]]
    links = progress.links[clock, row]
    count = susceptible if links == _COMPLETE or susceptible == 0 else links
    return progress.rate[clock, row] * count


@inline
def _next_ring(
    rules: _Rules, progress: _Progress, cases: Cases, clock: Clock, start: float, state: State
) -> float:
    """A case's next possible contact after ``start``. Recovery is an event only where I counts."""
    bound = 0.0
    for row in range(len(rules.rate)):
        bound += _row_rate(progress, clock, row)
    progress.bound[clock] = bound
    time, recovery = start + exponential(state) / bound, cases.recovery[progress.case[clock]]
    if time < recovery:
        return time
    return np.inf if rules.exponent == 1 else recovery


@inline
def _contact(rules: _Rules, progress: _Progress, clock: Clock, state: State) -> int:
    """The row in which a clock that rings infects someone, or _NOBODY."""
    point = uniform(state) * progress.bound[clock]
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
def _count_infectious(progress: _Progress, clock: Clock, change: int) -> None:
    for row in range(progress.group.shape[1]):
        progress.infectious[row, progress.group[clock, row]] += change
