"""The events between two reviews of the measures: contacts, and entries into stages."""

from typing import Any, NamedTuple

import numpy as np

from epilayers.kernels.calendar import (
    NONE,
    Calendar,
    free_clock,
    new_clock,
    next_clock,
    set_clock,
    starts_day,
)
from epilayers.kernels.intrinsics import few_turns, prefetch, rarely
from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.random import State
from epilayers.kernels.references import by_reference
from epilayers.simulation.general.contacts import (
    NO_CONTACT,
    Contacts,
    draw_contact,
    infects,
    target_of,
)
from epilayers.simulation.general.courses import (
    Courses,
    enter,
    infect,
    next_stage,
    record_entry,
    record_infection,
)
from epilayers.simulation.general.measures import quarantine
from epilayers.simulation.general.people import People, flip_seats
from epilayers.simulation.general.tally import Record, Tally
from epilayers.support.arrays import Floats, Integers

CROSSED, PAUSED, ENDED = range(3)


@by_reference
class Watch(NamedTuple):
    """What an entry into a stage may set off."""

    gauges: Floats  # [stage, gauge]: 1 if a threshold counts it
    counts: Floats  # [gauge]
    lower: Floats  # [gauge]: the schedule's own arrays
    upper: Floats
    in_force: Any
    quarantines: Any  # records of QUARANTINE
    quarantined: Any  # bool [stage]: whether one of them names it


@subroutine
def run_events(
    contacts: Contacts,
    courses: Courses,
    people: People,
    tally: Tally,
    watch: Watch,
    record: Record,
    calendar: Calendar,
    horizon: float,
    enough: int,
    state: State,
) -> int:
    """Go on to ``horizon``, or until a threshold is crossed or ``enough`` are infectious.

    After CROSSED, the caller must review the measures and then see to the entrant's quarantine.
    """
    progress, clocks, recorded = tally.progress, calendar.clocks, len(record.infection) > 0
    clock, progress.waiting = progress.waiting, NONE
    if clock == NONE:
        clock = next_clock(calendar)
    while clock != NONE:
        own = clocks[clock]
        now = own.time
        if now > horizon:
            progress.waiting = clock
            return PAUSED
        if starts_day(calendar):
            rarely()
            _fetch_ahead(calendar.state, clocks, people.occupant, people.seat)
        progress.now = now
        if own.route == NO_CONTACT:
            stage = next_stage(courses, own, state)
        else:
            source, target = own, target_of(people.occupant, own)
            infected = infects(contacts, people, source, target, now, state)
            if infected:
                new = new_clock(calendar)
                infect(courses, people, tally, clocks[new], target)
                imported = source.kind == len(people.kinds)
                route = np.int64(len(tally.by_route) - 1 if imported else source.route)
                tally.by_route[route] += 1
                if recorded:
                    rarely()
                    record_infection(record, clocks[new], now, route, np.int32(source.case))
            set_clock(calendar, clock, draw_contact(contacts, people, source, now, state))
            if not infected:
                clock = next_clock(calendar)
                continue
            clock, own, stage = new, clocks[new], np.uint16(0)

        crossed = update_gauges(watch, own.stage, stage)
        change = enter(courses, people, tally, own, stage, state)
        if len(contacts.infectious) and change:
            flip_seats(contacts.infectious, people, own.person)
        if recorded:
            rarely()
            record_entry(record, own, now, change)
        if own.stage_end < np.inf:
            set_clock(calendar, clock, draw_contact(contacts, people, own, now, state))
        else:
            free_clock(calendar, clock)
        if crossed or progress.infectious >= enough:
            progress.entrant = clock
            return CROSSED
        if watch.quarantined[stage]:
            hold_groups(watch, contacts, people, progress, own, state)
        clock = next_clock(calendar)
    return ENDED


@inline
def update_gauges(watch: Watch, left: Any, entered: Any) -> bool:
    """Return whether a count has reached a level at which the measures are to be reviewed."""
    crossed = False
    for gauge in range(len(watch.counts)):
        few_turns()
        count = watch.counts[gauge] + (watch.gauges[entered, gauge] - watch.gauges[left, gauge])
        watch.counts[gauge] = count
        crossed |= (count <= watch.lower[gauge]) | (count >= watch.upper[gauge])
    return crossed


@inline
def hold_groups(
    watch: Watch, contacts: Contacts, people: People, progress: Any, clock: Any, state: State
) -> None:
    progress.time_held += quarantine(
        watch.quarantines, watch.in_force, people, contacts.held_until, clock, progress.now, state
    )


@subroutine
def _fetch_ahead(calendar: Any, clocks: Any, occupant: Integers, seats: Any) -> None:
    """Ask for the memory that today's events will need, so that the waits for it overlap."""
    last = np.uint64(max(len(occupant) - 1, 0))
    for index in range(calendar.sorted):
        clock = clocks[calendar.due[index]]
        prefetch(occupant[min(np.uint64(clock.route) - np.uint64(1), last)], clock.target)
        prefetch(seats[clock.person], 0)
        prefetch(seats[clock.person], last)
    for index in range(calendar.sorted):
        target = target_of(occupant, clocks[calendar.due[index]])
        prefetch(seats[target], 0)
        prefetch(seats[target], last)
