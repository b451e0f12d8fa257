"""What measures do to people and to rates. ``model.schedule`` decides when."""

import math
from typing import Any, NamedTuple

import numpy as np

from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.random import State, exponential, uniform
from epilayers.kernels.references import by_reference
from epilayers.model.schedule import Schedule
from epilayers.simulation.cases import GENERAL_ROUTE
from epilayers.simulation.general.contacts import Contacts
from epilayers.simulation.general.people import People, close, is_susceptible
from epilayers.support.arrays import Floats, Integers

QUARANTINE = np.dtype(
    [("measure", int), ("layer", int), ("stage", int), ("chance", float), ("duration", float)]
)


@by_reference
class BaseRates(NamedTuple):
    """With no measure in force."""

    infectivity: Floats  # [kind, stage, route], times the most that quarantine can raise a rate
    meets: Floats  # [kind, kind]
    susceptibility: Floats  # [kind]


@subroutine
def set_rates(contacts: Contacts, base: BaseRates, transmit: Floats, catch: Floats) -> None:
    """A general contact chooses its target's kind. One in a group is thinned by that kind."""
    kinds, stages, routes = transmit.shape
    for route in range(routes):
        most = 0.0
        for kind in range(kinds):
            caught = base.susceptibility[kind] * catch[kind, route]
            for source in range(kinds if route == GENERAL_ROUTE else 0):
                contacts.meets[source, kind] = base.meets[source, kind] * caught
            contacts.caught[kind, route] = 1.0 if route == GENERAL_ROUTE else caught
            most = max(most, contacts.caught[kind, route])
        for kind in range(kinds):
            contacts.caught[kind, route] /= most
            for stage in range(stages):
                factor = base.infectivity[kind, stage, route] * transmit[kind, stage, route]
                contacts.strength[kind, stage, route] = factor * most


@subroutine
def count_at_home(seats: Any, on_site: Integers) -> int:
    """Those who are at home in some layer."""
    count = 0
    for person in range(len(seats)):
        home = False
        for layer in range(seats.shape[1]):
            seat = seats[person, layer]
            home |= (on_site[layer, seat.size] <= seat.rank) & (seat.size > 0)
        count += home
    return count


@subroutine
def vaccinate(people: People, chances: Floats, state: State) -> int:
    """Make each susceptible immune with their kind's chance, and return how many that is."""
    count = 0
    for kind in range(len(chances)):
        if chances[kind] > 0:  # the gaps between those who are chosen are geometric
            own = people.kinds[kind]
            spacing = -1 / math.log1p(-chances[kind]) if chances[kind] < 1 else 0.0
            place = np.floor(exponential(state) * spacing)
            while place < own.size:
                person = np.uint32(own.first + int(place))
                if is_susceptible(people, person):
                    close(people, person, kind)
                    count += 1
                place += np.floor(exponential(state) * spacing) + 1
    return count


@subroutine
def quarantine(
    rules: Any, in_force: Any, people: People, until: Floats, clock: Any, now: float, state: State
) -> float:
    """Hold the groups of a case that has entered a stage. Return the time held that this adds."""
    added = 0.0
    for index in range(len(rules)):
        rule = rules[index]
        if rule.stage == clock.stage and in_force[rule.measure] and uniform(state) < rule.chance:
            own = people.seat[clock.person, rule.layer]
            added += _hold(until[clock.person], index, now, rule.duration)  # perhaps alone
            for seat in range(own.first, own.first + own.size):
                added += _hold(until[people.occupant[rule.layer, seat]], index, now, rule.duration)
    return added


@inline
def _hold(until: Floats, rule: int, now: float, duration: float) -> float:
    before, until[rule] = _release(until, now), now + duration
    return max(until[rule] - before, 0.0)


@inline
def _release(until: Floats, now: float) -> float:
    for rule in range(len(until)):
        now = max(now, until[rule])
    return now


@subroutine
def time_held_after(until: Floats, now: float) -> float:
    total = 0.0
    for person in range(len(until) if until.size else 0):
        total += _release(until[person], now) - now
    return total


@subroutine
def note_spells(schedule: Schedule, progress: Any, measures: Any, spells: Any, last: bool) -> None:
    """Note what the review has ended and started; or, if this is the ``last`` time, cut it off."""
    now = progress.now
    progress.time_at_home += progress.at_home * (now - progress.reviewed)
    progress.reviewed, progress.doses = now, schedule.outlook.doses
    for index in range(len(measures)):
        own = measures[index]
        if schedule.in_force[index] if last else schedule.ended[index]:
            own.time_in_force += now - own.since
            if own.spell < len(spells):
                spells[own.spell].end = now
            if np.isnan(own.first_end) and not last:
                own.first_end = now
        if schedule.started[index] and not last:
            own.since, own.spell = now, progress.spells
            progress.spells += 1
            if own.spell < len(spells):
                spells[own.spell].measure, spells[own.spell].start = index, now
            if np.isnan(own.first_start):
                own.first_start = now
