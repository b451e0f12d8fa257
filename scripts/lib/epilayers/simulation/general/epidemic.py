"""One epidemic: its start, and the reviews of the measures between its events."""

from typing import NamedTuple

import numpy as np

from epilayers.kernels.calendar import NONE, Calendar, clear, new_clock, refile
from epilayers.kernels.jit import bare_kernel, inline, subroutine
from epilayers.kernels.random import State, below
from epilayers.kernels.references import by_reference
from epilayers.model.schedule import Schedule, reset, review
from epilayers.simulation.cases import INITIAL
from epilayers.simulation.general.contacts import (
    Contacts,
    draw_contact,
    draw_links,
)
from epilayers.simulation.general.courses import (
    Courses,
    enter,
    infect,
    next_stage,
    record_entry,
    record_infection,
)
from epilayers.simulation.general.events import (
    CROSSED,
    ENDED,
    Watch,
    hold_groups,
    run_events,
    update_gauges,
)
from epilayers.simulation.general.measures import (
    BaseRates,
    count_at_home,
    note_spells,
    set_rates,
    time_held_after,
    vaccinate,
)
from epilayers.simulation.general.people import People, flip_seats, is_susceptible
from epilayers.simulation.general.plan import Plan
from epilayers.simulation.general.seating import draw_people
from epilayers.simulation.general.tally import Record, Tally
from epilayers.support.arrays import Floats, Integers


class Setup(NamedTuple):
    initial: int
    imports: bool
    pace: float  # about the number of events in a unit of time, at first
    t_max: float  # if it is finite, measures go on until then, even with no case left
    enough: int  # a run ends when this many are infectious


@by_reference
class Run(NamedTuple):
    plan: Plan
    people: People
    base: BaseRates
    contacts: Contacts
    courses: Courses
    schedule: Schedule
    watch: Watch
    tally: Tally
    record: Record
    calendar: Calendar
    state: State


@bare_kernel
def run_epidemics(
    setup: Setup, run: Run, seeds: State, rows: Integers, times: Floats, samples: Integers
) -> None:
    """Run an epidemic for each seed, on a new population, and copy its tally to a row.

    ``samples`` gets the last run's tally at each of the rising ``times``, after the events of
    that moment. Sampling takes no random number, so it does not change a run.
    """
    plan, people, base, contacts, courses = (
        run.plan,
        run.people,
        run.base,
        run.contacts,
        run.courses,
    )
    schedule, watch, tally, record = run.schedule, run.watch, run.tally, run.record
    calendar, state = run.calendar, run.state
    progress, outlook = tally.progress, schedule.outlook
    for index in range(len(seeds)):
        state[0] = seeds[index]
        draw_people(plan, people, state)
        draw_links(contacts.graphs, state)
        reset(schedule)
        _clear(tally, people, courses, contacts, watch.counts)
        _first_cases(
            setup, courses, people, tally, watch, record, calendar, contacts.infectious, state
        )
        first, sampled = True, 0
        due, outcome = True, ENDED
        while progress.infectious < setup.enough and not calendar.state.halted:
            if due:
                review(schedule, progress.now, watch.counts)
                note_spells(schedule, progress, tally.measures, record.spells, False)
                progress.susceptible -= vaccinate(people, schedule.vaccinated, state)
                for layer in range(len(schedule.moved)):
                    if schedule.moved[layer]:
                        progress.at_home = count_at_home(people.seat, schedule.on_site)
                        break
                if outlook.changed:
                    set_rates(contacts, base, schedule.transmit, schedule.catch)
                    _redraw_contacts(contacts, people, calendar, progress.now, state)
                    progress.waiting = NONE
            for clock in _entrants(first, outcome, progress.entrant, calendar):
                if not first or calendar.clocks[clock].time < np.inf:
                    hold_groups(watch, contacts, people, progress, calendar.clocks[clock], state)
            sample = times[sampled] if sampled < len(times) else np.inf
            first, horizon = False, min(outlook.until, sample, setup.t_max)
            outcome = run_events(
                contacts,
                courses,
                people,
                tally,
                watch,
                record,
                calendar,
                horizon,
                setup.enough,
                state,
            )
            if outcome == ENDED and not setup.imports:
                progress.duration = min(progress.duration, progress.now)
                if setup.t_max == np.inf:
                    break
            if outcome != CROSSED:
                progress.now = horizon
            due = outcome == CROSSED or horizon == outlook.until
            if not due and horizon == sample:
                _copy(tally.words, samples[sampled])
                sampled += 1
            elif not due:
                break
        progress.duration = min(progress.duration, progress.now)
        note_spells(schedule, progress, tally.measures, record.spells, True)
        progress.time_held -= time_held_after(contacts.held_until, progress.now)
        _copy(tally.words, rows[index])
        for later in range(sampled, len(times)):
            _copy(tally.words, samples[later])
        if calendar.state.halted:
            return


@inline
def _entrants(first: bool, outcome: int, entrant: np.uint32, calendar: Calendar) -> range:
    """The clocks of those whose entry into a stage came before a review, and awaits quarantine."""
    if first:
        return range(np.int64(calendar.state.clocks))
    return range(np.int64(entrant), np.int64(entrant) + (outcome == CROSSED))


@inline
def _copy(words: Integers, row: Integers) -> None:
    for index in range(len(row)):
        row[index] = words[index]


@subroutine
def _clear(
    tally: Tally, people: People, courses: Courses, contacts: Contacts, counts: Floats
) -> None:
    for index in range(len(tally.words)):
        tally.words[index] = 0
    tally.progress.duration = np.inf
    for index in range(len(tally.measures)):
        tally.measures[index].first_start = tally.measures[index].first_end = np.nan
    for kind in range(len(people.kinds)):
        tally.kind_sizes[kind] = people.kinds[kind].size
        tally.progress.susceptible += people.kinds[kind].open
    for stage in range(len(courses.stages)):
        courses.stages[stage].left = 0
    for gauge in range(len(counts)):
        counts[gauge] = 0
    for layer in range(len(contacts.infectious)):
        for word in range(contacts.infectious.shape[1]):
            contacts.infectious[layer, word] = 0
    until = contacts.held_until
    for person in range(len(until) if until.size else 0):
        for rule in range(until.shape[1]):
            until[person, rule] = 0


@subroutine
def _first_cases(
    setup: Setup,
    courses: Courses,
    people: People,
    tally: Tally,
    watch: Watch,
    record: Record,
    calendar: Calendar,
    infectious_seats: Integers,
    state: State,
) -> None:
    """The first review of the measures sets their clocks going."""
    clear(calendar, setup.pace)
    while tally.progress.infections < setup.initial and tally.progress.susceptible:
        person = np.uint32(below(state, len(people.seat)))
        if is_susceptible(people, person):
            clock = calendar.clocks[new_clock(calendar)]
            infect(courses, people, tally, clock, person)
            record_infection(record, clock, 0.0, np.int64(INITIAL), np.int32(-1))
            stage = next_stage(courses, clock, state)
            update_gauges(watch, clock.stage, stage)
            change = enter(courses, people, tally, clock, stage, state)
            record_entry(record, clock, 0.0, change)
            if change:
                flip_seats(infectious_seats, people, person)
            clock.time = 0.0
    if setup.imports:
        source = calendar.clocks[new_clock(calendar)]
        source.person, source.case, source.time, source.stage_end = 0, NONE, 0.0, np.inf
        source.kind, source.stage = len(people.kinds), len(courses.stages) - 2


@subroutine
def _redraw_contacts(
    contacts: Contacts, people: People, calendar: Calendar, now: float, state: State
) -> None:
    """After a change of rates or of who is on site. It is exact, as contacts have no memory."""
    for index in range(calendar.state.clocks):
        clock = calendar.clocks[index]
        if clock.time < np.inf and not calendar.state.halted:
            clock.time = draw_contact(contacts, people, clock, now, state)
    refile(calendar, now)
