"""A priority queue of clocks, at constant cost per event.

The near future is cut into days of about ``_PER_DAY`` events, each an unsorted page of clocks. A
clock that is set waits in a tray, which is filed in one go before any of its clocks is due. A day
is sorted when it comes; a clock whose day has come, or is full, goes to a small binary heap. After
the last day, or too many events, the days are laid out again at the pace just seen. Their length
affects speed only: events always leave in exact order.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from epilayers.kernels.heap import pop, push
from epilayers.kernels.intrinsics import prefetch, rarely, running_totals
from epilayers.kernels.jit import inline, subroutine
from epilayers.support.arrays import ONE, Integers

Clock = np.uint32  # numba does not test an unsigned index for being negative
NONE = 2**32 - 1
_PER_DAY, _PAGE = 72, 192
_HOURS = 256  # a day is sorted by counting its clocks into hours, a byte for each
_TRAY = 256
_AHEAD = 3
_GROWTH = 16
_CACHE_LINE = 64

# The fields of one record are reached through one pointer, which spares the event loop registers.
_STATE = np.dtype(
    [
        ("clocks", np.uint64),  # how many have been handed out
        ("free", np.uint64),
        ("heaped", np.int64),
        ("alarm", float),  # the first time in the tray or the heap
        ("now", float),  # when a clock last left the heap
        ("origin", float),  # when day 0 starts
        ("pace", float),  # in days per unit of time
        ("days", float),
        ("today", np.int64),  # how many days have been opened
        ("tomorrow", np.uint64),  # where the next day's page starts
        ("events", np.int64),  # since day 0
        ("unfiled", np.uint64),
        ("tray", np.uint32, _TRAY),
        ("tray_time", float, _TRAY),
        ("tray_day", np.uint32, _TRAY),
        ("next", np.uint64),
        ("sorted", np.uint64),
        ("agenda", np.uint32, _PAGE + _AHEAD + 1),  # today's clocks, in order
        ("hour", np.uint8, _PAGE),
        ("hours", np.uint8, _HOURS),
    ],
    align=True,
)


class Calendar(NamedTuple):
    state: Any  # one record of _STATE
    clocks: Any  # records, whose time is infinite for a free clock
    pages: Integers  # [day·_PAGE + line]
    lines: Integers  # [day]: how many are taken; all, once the day has come
    free: Integers  # a stack of clocks
    heap: Integers


def clock_type(fields: Sequence[tuple[Any, ...]] = ()) -> np.dtype:
    """A record with the caller's ``fields`` in the same cache line as the clock's time."""
    return np.dtype([("time", float), *fields], align=True)


def new_calendar(capacity: int, clock: np.dtype) -> Calendar:
    capacity += _GROWTH + _TRAY
    days = capacity // _PER_DAY + 2
    memory = np.empty(capacity * clock.itemsize + _CACHE_LINE, np.uint8)
    return Calendar(
        state=np.zeros(1, _STATE)[0],
        clocks=np.ndarray(capacity, clock, memory, offset=-memory.ctypes.data % _CACHE_LINE),
        pages=np.empty(days * _PAGE, np.uint32),
        lines=np.empty(days, np.uint8),
        free=np.empty(capacity + 1, np.uint32),
        heap=np.empty(capacity, np.uint32),
    )


@inline
def clear(calendar: Calendar, pace: float) -> None:
    """Free every clock, and go back to time 0."""
    state = calendar.state
    state.clocks, state.origin, state.now, state.pace = 0, 0.0, 0.0, pace
    _lay_out(calendar)


@inline
def new_clock(calendar: Calendar) -> Clock:
    """A free clock, which must then be set."""
    state = calendar.state
    if state.free == 0:
        rarely()
        for index in range(_GROWTH):
            calendar.free[index] = state.clocks
            calendar.clocks[state.clocks].time = np.inf
            state.clocks += ONE
        state.free = _GROWTH
    state.free -= ONE
    return calendar.free[state.free]


@inline
def set_clock(calendar: Calendar, clock: Clock, time: float) -> None:
    """Set a clock that is new or has just rung. An infinite time frees it."""
    state = calendar.state
    index = state.unfiled
    calendar.clocks[clock].time = state.tray_time[index] = time
    state.tray[index] = clock
    state.alarm = state.alarm if state.alarm < time else time
    state.unfiled = index + ONE
    if index == _TRAY - 1:
        rarely()
        _file(calendar)


@inline
def free_clock(calendar: Calendar, clock: Clock) -> None:
    """Quicker than setting an infinite time, where the caller has already branched."""
    calendar.clocks[clock].time = np.inf
    calendar.free[calendar.state.free] = clock
    calendar.state.free += ONE


@inline
def next_clock(calendar: Calendar) -> Clock:
    """The clock that rings next, or NONE."""
    state = calendar.state
    if state.next < state.sorted:
        clock = state.agenda[state.next]
        if calendar.clocks[clock].time <= state.alarm:
            prefetch(calendar.clocks, calendar.pages[state.tomorrow + state.next])
            state.next += ONE
            return clock
    rarely()
    return _look_further(calendar)


@inline
def upcoming(calendar: Calendar) -> Clock:
    """Most often a clock that rings soon, whose data are worth a prefetch."""
    return calendar.state.agenda[calendar.state.next + np.uint64(_AHEAD)]


@subroutine
def _look_further(calendar: Calendar) -> Clock:
    state, clocks = calendar.state, calendar.clocks
    while True:
        _file(calendar)
        waiting = state.next < state.sorted
        if waiting and clocks[state.agenda[state.next]].time <= state.alarm:
            state.next += ONE
            return state.agenda[state.next - ONE]
        if state.heaped and _day(state, state.alarm) < state.today:
            if state.events < 4 * _PER_DAY * state.days:
                clock, state.now = pop(calendar.heap, state.heaped, clocks), state.alarm
                state.heaped -= 1
                state.events += 1
                state.alarm = _heap_time(calendar)
                return clock
            state.origin = state.now
            state.pace = min(4 * state.pace, 1e100)
        elif state.free == state.clocks:
            return np.uint32(NONE)
        elif state.today < state.days:
            _open_day(calendar)
            continue
        else:
            state.origin += state.days / state.pace
            state.pace *= max(state.events / (_PER_DAY * state.days), 0.25)
        _lay_out(calendar)


@inline
def _heap_time(calendar: Calendar) -> float:
    return calendar.clocks[calendar.heap[0]].time if calendar.state.heaped else np.inf


@inline
def _day(state: Any, time: float) -> float:
    """Later times fall on one extra day that keeps no clock and is never opened."""
    day = (time - state.origin) * state.pace
    day = day if day < state.days else state.days
    return day if day > 0 else 0.0


@subroutine
def _file(calendar: Calendar) -> None:
    """Empty the tray."""
    state, lines = calendar.state, calendar.lines
    count, free, days = state.unfiled, state.free, np.uint64(state.days)
    for index in range(count):
        time = state.tray_time[index]
        state.tray_day[index] = np.int32(_day(state, time)) + np.int32(time >= np.inf)
    near = np.uint64(0)  # free the clocks that never ring, and skip those beyond the last day
    for index in range(count):
        clock, day = state.tray[index], np.uint64(state.tray_day[index])
        calendar.free[free] = state.tray[near] = clock
        state.tray_day[near] = day
        free += np.uint64(day > days)
        near += np.uint64(day < days)
    for index in range(near):
        clock, day = state.tray[index], np.uint64(state.tray_day[index])
        line = np.uint64(lines[day])
        if line < _PAGE:
            lines[day] = line + ONE
            place = day * np.uint64(_PAGE) + line
            calendar.pages[place] = clock
            prefetch(calendar.pages, place + np.uint64(4))
        else:
            rarely()
            push(calendar.heap, state.heaped, calendar.clocks, clock)
            state.heaped += 1
    state.unfiled, state.free, state.alarm = 0, free, _heap_time(calendar)


@subroutine
def _lay_out(calendar: Calendar) -> None:
    state = calendar.state
    state.days = days = np.int64(state.clocks) // _PER_DAY + 1
    state.today = state.events = state.next = state.sorted = 0
    state.heaped = state.unfiled = state.free = 0
    state.alarm = np.inf
    for day in range(days + 1):
        calendar.lines[day] = 0
    for first in range(np.uint64(0), state.clocks, np.uint64(_TRAY)):
        state.unfiled = min(state.clocks - first, np.uint64(_TRAY))
        for index in range(state.unfiled):
            state.tray[index] = first + index
            state.tray_time[index] = calendar.clocks[first + index].time
        _file(calendar)


@inline
def _open_day(calendar: Calendar) -> None:
    state, day = calendar.state, calendar.state.today
    count = np.uint64(calendar.lines[day])
    calendar.lines[day] = _PAGE
    state.next, state.sorted, state.today, state.tomorrow = 0, count, day + 1, (day + 1) * _PAGE
    state.events += np.int64(count)
    # Each event of today will prefetch one of tomorrow's clocks. These are the others.
    for line in range(count, np.uint64(calendar.lines[day + 1])):
        prefetch(calendar.clocks, calendar.pages[state.tomorrow + line])
    for line in range(0, 2 * _PER_DAY, _CACHE_LINE // 4):
        prefetch(calendar.pages, (day + 2) * _PAGE + line)
    if count:
        _sort(state, calendar.clocks, calendar.pages[day * _PAGE :], day)


@inline
def _sort(state: Any, clocks: Any, page: Integers, day: int) -> None:
    """Copy a day's page into the agenda, in order."""
    agenda, hours, count = state.agenda, state.hours, state.sorted
    for index in range(_HOURS):
        hours[index] = 0
    for line in range(count):
        state.hour[line] = np.int32((_day(state, clocks[page[line]].time) - day) * _HOURS)
    for line in range(count):
        hours[state.hour[line]] += 1
    running_totals(hours)
    for line in range(count):
        hour = state.hour[line]
        hours[hour] = rank = np.uint8(hours[hour] - 1)
        agenda[rank] = page[line]

    latest = 0.0
    for line in range(count):  # clocks that share an hour
        clock, place = agenda[line], np.uint64(line)
        time = clocks[clock].time
        if time >= latest:
            latest = time
            continue
        while place and clocks[agenda[place - ONE]].time > time:
            agenda[place] = agenda[place - ONE]
            place -= ONE
        agenda[place] = clock
