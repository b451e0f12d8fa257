"""A calendar queue: a priority queue of clocks, at constant cost per event.

The near future is cut into days of about ``_PER_DAY`` events, each an unsorted bucket of clocks. A
clock that is set is pending, and the pending clocks are filed in one go before any is due. A day is
sorted when it comes; a clock whose day has come, or is full, goes to a small binary heap. After the
last day, or too many events, the days are laid out again at the pace just seen. Their length
affects speed only: events always leave in exact order.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from epilayers.kernels.heap import pop, push
from epilayers.kernels.intrinsics import rarely
from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.references import by_reference
from epilayers.support.arrays import ONE, Integers

Clock = np.uint32  # numba does not test an unsigned index for being negative
NONE = 2**32 - 1
_PER_DAY, _BUCKET = 72, 192
_HOURS = 256  # a day is sorted by counting its clocks into hours
_EACH_BYTE = np.uint64(0x0101010101010101)
_MAX_PENDING = 256
_AHEAD = 3
_GROWTH = 16
_CACHE_LINE = 64

# The fields of one record are reached through one pointer, which spares the event loop registers.
_STATE = np.dtype(
    [
        ("clocks", np.uint64),  # how many have been handed out
        ("free", np.uint64),
        ("heaped", np.int64),
        ("earliest", float),  # of the clocks that are pending or in the heap
        ("now", float),  # when a clock last left the heap
        ("origin", float),  # when day 0 starts
        ("pace", float),  # in days per unit of time
        ("days", float),
        ("today", np.int64),  # how many days have been opened
        ("events", np.int64),  # since day 0
        ("pending_count", np.uint64),
        ("pending", np.uint32, _MAX_PENDING),
        ("pending_time", float, _MAX_PENDING),
        ("pending_day", np.uint32, _MAX_PENDING),
        ("next", np.uint64),
        ("sorted", np.uint64),
        ("due", np.uint32, _BUCKET + _AHEAD + 1),  # today's clocks, in order
        ("hour", np.uint8, _BUCKET),
        ("hours", np.uint64, _HOURS // 8),  # a byte for each
        ("capacity", np.uint64),
        ("halted", np.bool_),
    ],
    align=True,
)


class HaltedError(Exception):
    """A calendar was halted, or ran out of clocks, so its events are incomplete."""


@by_reference
class Calendar(NamedTuple):
    state: Any  # one record of _STATE
    clocks: Any  # records, whose time is infinite for a free clock
    buckets: Integers  # [day·_BUCKET + slot]
    filled: Integers  # [day]: how many slots are taken; all, once the day has come
    free: Integers  # a stack of clocks
    heap: Integers


def clock_type(fields: Sequence[tuple[Any, ...]] = ()) -> np.dtype:
    """A record with the caller's ``fields`` in the same cache line as the clock's time."""
    return np.dtype([("time", float), *fields], align=True)


def new_calendar(capacity: int, clock: np.dtype) -> Calendar:
    """A calendar that halts if it is asked for more than ``capacity`` clocks at one time."""
    state = np.zeros(1, _STATE)[0]
    state["capacity"] = capacity
    capacity += 2 * _GROWTH + _BUCKET  # the events that are due may each take one more
    days = capacity // _PER_DAY + 2
    memory = np.empty(capacity * clock.itemsize + _CACHE_LINE, np.uint8)
    return Calendar(
        state=state,
        clocks=np.ndarray(capacity, clock, memory, offset=-memory.ctypes.data % _CACHE_LINE),
        buckets=np.empty(days * _BUCKET, np.uint32),
        filled=np.empty(days, np.uint8),
        free=np.empty(capacity + 1, np.uint32),
        heap=np.empty(capacity, np.uint32),
    )


def bytes_per_clock(clock: np.dtype) -> float:
    return clock.itemsize + 8 + (4 * _BUCKET + 1) / _PER_DAY


def halt(calendar: Calendar) -> None:
    """From any thread: make ``next_clock`` find none from the next day on, for good."""
    calendar.state["halted"] = True


def require_complete(calendar: Calendar) -> None:
    if calendar.state["halted"]:
        raise HaltedError


@inline
def clear(calendar: Calendar, pace: float) -> None:
    """Free every clock, and go back to time 0."""
    calendar.state.pace, calendar.state.clocks = pace, 0
    refile(calendar, 0.0)


@inline
def refile(calendar: Calendar, now: float) -> None:
    """Go to ``now``, and file every clock anew, after the caller has changed their times."""
    calendar.state.origin = calendar.state.now = now
    _lay_out(calendar)


@inline
def new_clock(calendar: Calendar) -> Clock:
    """A free clock, which must then be set."""
    state = calendar.state
    if state.free == 0:
        rarely()
        if state.clocks >= state.capacity:
            state.halted = True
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
    index = state.pending_count
    calendar.clocks[clock].time = state.pending_time[index] = time
    state.pending[index] = clock
    state.earliest = state.earliest if state.earliest < time else time
    state.pending_count = index + ONE
    if index == _MAX_PENDING - 1:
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
        clock = state.due[state.next]
        if calendar.clocks[clock].time <= state.earliest:
            state.next += ONE
            return clock
    rarely()
    return _look_further(calendar)


@inline
def starts_day(calendar: Calendar) -> bool:
    """Whether just one of today's clocks, ``state.due[: state.sorted]``, has rung."""
    return calendar.state.next == ONE


@inline
def upcoming(calendar: Calendar) -> Clock:
    """Most often a clock that rings soon, whose data are worth a prefetch."""
    return calendar.state.due[calendar.state.next + np.uint64(_AHEAD)]


@subroutine
def _look_further(calendar: Calendar) -> Clock:
    state, clocks = calendar.state, calendar.clocks
    if state.halted:
        return np.uint32(NONE)
    while True:
        _file(calendar)
        waiting = state.next < state.sorted
        if waiting and clocks[state.due[state.next]].time <= state.earliest:
            state.next += ONE
            return state.due[state.next - ONE]
        if state.heaped and _day(state, state.earliest) < state.today:
            if state.events < 4 * _PER_DAY * state.days:
                clock, state.now = pop(calendar.heap, state.heaped, clocks), state.earliest
                state.heaped -= 1
                state.events += 1
                state.earliest = _heap_time(calendar)
                return clock
            state.origin = state.now
            state.pace = min(4 * state.pace, 1e100)
        elif state.free == state.clocks:
            return np.uint32(NONE)
        elif state.today < state.days:
            if calendar.filled[state.today] < _BUCKET or 8 * state.events < _PER_DAY * state.days:
                _open_day(calendar)
                continue
            state.origin += state.today / state.pace
            state.pace *= 4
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
    """Put the pending clocks in their buckets."""
    state, filled = calendar.state, calendar.filled
    count, free, days = state.pending_count, state.free, np.uint64(state.days)
    for index in range(count):
        time = state.pending_time[index]
        state.pending_day[index] = np.int32(_day(state, time)) + np.int32(time >= np.inf)
    near = np.uint64(0)  # free the clocks that never ring, and skip those beyond the last day
    for index in range(count):
        clock, day = state.pending[index], np.uint64(state.pending_day[index])
        calendar.free[free] = state.pending[near] = clock
        state.pending_day[near] = day
        free += np.uint64(day > days)
        near += np.uint64(day < days)
    for index in range(near):
        clock, day = state.pending[index], np.uint64(state.pending_day[index])
        slot = np.uint64(filled[day])
        if slot < _BUCKET:
            filled[day] = slot + ONE
            calendar.buckets[day * np.uint64(_BUCKET) + slot] = clock
        else:
            rarely()
            push(calendar.heap, state.heaped, calendar.clocks, clock)
            state.heaped += 1
    state.pending_count, state.free, state.earliest = 0, free, _heap_time(calendar)


@subroutine
def _lay_out(calendar: Calendar) -> None:
    state = calendar.state
    state.days = days = np.int64(state.clocks) // _PER_DAY + 1
    state.today = state.events = state.next = state.sorted = 0
    state.heaped = state.pending_count = state.free = 0
    state.earliest = np.inf
    for day in range(days + 1):
        calendar.filled[day] = 0
    for first in range(np.uint64(0), state.clocks, np.uint64(_MAX_PENDING)):
        state.pending_count = min(state.clocks - first, np.uint64(_MAX_PENDING))
        for index in range(state.pending_count):
            state.pending[index] = first + index
            state.pending_time[index] = calendar.clocks[first + index].time
        _file(calendar)


@inline
def _open_day(calendar: Calendar) -> None:
    state, day = calendar.state, calendar.state.today
    count = np.uint64(calendar.filled[day])
    calendar.filled[day] = _BUCKET
    state.next, state.sorted, state.today = 0, count, day + 1
    state.events += np.int64(count)
    if count:
        _sort(state, calendar.clocks, calendar.buckets[day * _BUCKET :], day)


@inline
def _sort(state: Any, clocks: Any, bucket: Integers, day: int) -> None:
    """Copy a day's bucket into ``due``, in order."""
    due, words, count = state.due, state.hours, state.sorted
    hours = words.view(np.uint8)
    for index in range(len(words)):
        words[index] = 0
    for slot in range(count):
        state.hour[slot] = np.int32((_day(state, clocks[bucket[slot]].time) - day) * _HOURS)
    for slot in range(count):
        hours[state.hour[slot]] += 1
    total = np.uint64(0)
    for index in range(len(words)):  # a product adds each byte to all the later ones
        words[index] = sums = (words[index] + total) * _EACH_BYTE
        total = sums >> np.uint64(56)
    for slot in range(count):
        hour = state.hour[slot]
        hours[hour] = rank = np.uint8(hours[hour] - 1)
        due[rank] = bucket[slot]

    latest = 0.0
    for slot in range(count):  # clocks that share an hour
        clock, place = due[slot], np.uint64(slot)
        time = clocks[clock].time
        if time >= latest:
            latest = time
            continue
        while place and clocks[due[place - ONE]].time > time:
            due[place] = due[place - ONE]
            place -= ONE
        due[place] = clock
