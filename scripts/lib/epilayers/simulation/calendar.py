"""A priority queue of clocks, at constant cost per event.

The near future is cut into days of about ``_PER_DAY`` events, each an unsorted linked list. A day
is sorted when it comes; a clock that is set within the current day goes to a small binary heap.
After the last day, or too many events, the days are laid out again at the pace just seen. Their
length affects speed only: events always leave in exact order.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from epilayers.arrays import Floats, Integers
from epilayers.jit import inline
from epilayers.simulation.intrinsics import prefetch

Clock = int | np.uint32  # numba does not test an unsigned index for being negative
NONE = 2**32 - 1
_PER_DAY = 48
_SLOTS = 128  # a day is sorted by counting into this many slots; a fuller day goes to the heap
_GROWTH = 16
_CACHE_LINE = 64

_INTEGERS = ("clocks", "free", "days", "today", "events", "next", "sorted", "heaped", "scout")
_STATE = np.dtype(
    [(name, np.uint32) for name in _INTEGERS]
    + [(name, float) for name in ("origin", "pace", "now")]
)


class Calendar(NamedTuple):
    state: Any  # one record of _STATE; pace is in days per unit of time
    time: Floats  # [clock]: infinite for a free clock
    link: Integers  # [clock]: the next one of the same day
    first: Integers  # [day]
    free: Integers  # a stack of clocks
    heap: Integers
    agenda: Integers  # today's clocks, in order
    unsorted: Integers  # [entry, 2]: a clock and its slot
    slots: Integers


def clock_records(capacity: int, fields: Sequence[tuple[Any, ...]] = ()) -> np.ndarray:
    """A record per clock, with the caller's ``fields`` in the same cache line as its time."""
    layout = np.dtype([("time", float), *fields, ("link", np.uint32)], align=True)
    count = capacity + _GROWTH
    memory = np.empty(count * layout.itemsize + _CACHE_LINE, np.uint8)
    return np.ndarray(count, layout, memory, offset=-memory.ctypes.data % _CACHE_LINE)


def new_calendar(capacity: int, records: np.ndarray | None = None) -> Calendar:
    records = clock_records(capacity) if records is None else records
    capacity = len(records)
    return Calendar(
        state=np.zeros(1, _STATE),
        time=records["time"],
        link=records["link"],
        first=np.empty(capacity // _PER_DAY + 2, np.uint32),
        free=np.empty(capacity + 1, np.uint32),
        heap=np.empty(capacity, np.uint32),
        agenda=np.empty(_SLOTS, np.uint32),
        unsorted=np.empty((_SLOTS, 2), np.uint32),
        slots=np.empty(_SLOTS, np.uint32),
    )


@inline
def clear(calendar: Calendar, pace: float) -> None:
    """Free every clock, and go back to time 0."""
    state = calendar.state[0]
    state.clocks = state.free = 0
    state.origin = state.now = 0.0
    state.pace = pace
    _lay_out(calendar)


@inline
def new_clock(calendar: Calendar) -> int:
    """A free clock, which must then be set."""
    state = calendar.state[0]
    if state.free == 0:
        for index in range(_GROWTH):
            calendar.free[index] = state.clocks + index
            calendar.time[state.clocks + index] = np.inf
        state.free = _GROWTH
        state.clocks += _GROWTH
    state.free -= 1
    return calendar.free[state.free]


@inline
def set_clock(calendar: Calendar, clock: Clock, time: float) -> None:
    """Set a clock that is new or has just rung. An infinite time frees it."""
    state = calendar.state[0]
    calendar.time[clock] = time
    calendar.free[state.free] = clock
    state.free += time == np.inf
    day = _day(calendar, time)
    if day < state.today:
        _heap_push(calendar, clock)
    else:
        calendar.link[clock] = calendar.first[day]
        calendar.first[day] = clock


@inline
def next_clock(calendar: Calendar) -> int:
    """The clock that rings next, or NONE."""
    state = calendar.state[0]
    while True:
        if state.heaped == 0:
            if state.next < state.sorted:
                break
            if state.free == state.clocks:
                return NONE
            if state.today < state.days:
                _open_day(calendar)
                continue
        elif state.events < 4 * _PER_DAY * state.days:
            top = calendar.heap[0]
            if (
                state.next < state.sorted
                and calendar.time[calendar.agenda[state.next]] <= calendar.time[top]
            ):
                break
            _heap_pop(calendar)
            state.events += 1
            state.now = calendar.time[top]
            return top
        _change_pace(calendar)
    clock = calendar.agenda[state.next]
    state.next += 1
    if state.scout != NONE:  # walk tomorrow's list meanwhile, to have it in the cache by then
        state.scout = calendar.link[state.scout]
        prefetch(calendar.link, state.scout)
    return clock


@inline
def _day(calendar: Calendar, time: float) -> np.uint32:
    """Later times, and free clocks, fall on one extra day that is never opened."""
    state = calendar.state[0]
    return np.uint32(min(max((time - state.origin) * state.pace, 0.0), float(state.days)))


@inline
def _change_pace(calendar: Calendar) -> None:
    state = calendar.state[0]
    if state.heaped:
        state.origin = state.now
        state.pace = min(4 * state.pace, 1e100)
    else:
        state.origin += state.days / state.pace
        state.pace *= max(state.events / (_PER_DAY * state.days), 0.25)
    _lay_out(calendar)


@inline
def _lay_out(calendar: Calendar) -> None:
    state = calendar.state[0]
    state.days = state.clocks // _PER_DAY + 1
    state.today = state.events = state.next = state.sorted = state.heaped = 0
    for day in range(state.days + 1):
        calendar.first[day] = NONE
    for clock in range(state.clocks):
        due = _day(calendar, calendar.time[clock])
        calendar.link[clock] = calendar.first[due]
        calendar.first[due] = clock


@inline
def _open_day(calendar: Calendar) -> None:
    """Sort the next day into the agenda; ``today`` counts the days that have been opened."""
    state, slots, agenda = calendar.state[0], calendar.slots, calendar.agenda
    origin, pace, today = state.origin, state.pace, state.today
    for index in range(_SLOTS):
        slots[index] = 0
    count, clock = 0, calendar.first[today]
    while clock != NONE:
        if count < _SLOTS:
            hour = ((calendar.time[clock] - origin) * pace - today) * _SLOTS
            slot = np.uint32(min(max(hour, 0.0), _SLOTS - 1.0))
            slots[slot] += 1
            calendar.unsorted[count, 0], calendar.unsorted[count, 1] = clock, slot
            count += 1
        else:
            _heap_push(calendar, clock)
        clock = calendar.link[clock]
    total = 0
    for index in range(_SLOTS):
        total += slots[index]
        slots[index] = total
    for index in range(count):
        slot = calendar.unsorted[index, 1]
        slots[slot] -= 1
        agenda[slots[slot]] = calendar.unsorted[index, 0]
    for index in range(1, count):  # clocks that share a slot
        clock, place = agenda[index], index
        while place > 0 and calendar.time[agenda[place - 1]] > calendar.time[clock]:
            agenda[place] = agenda[place - 1]
            place -= 1
        agenda[place] = clock
    state.next, state.sorted = 0, count
    state.events += count
    state.today += 1
    state.scout = calendar.first[state.today]


@inline
def _heap_push(calendar: Calendar, clock: Clock) -> None:
    state, heap, time = calendar.state[0], calendar.heap, calendar.time
    place = np.int64(state.heaped)
    state.heaped += 1
    while place > 0 and time[heap[(place - 1) >> 1]] > time[clock]:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = clock


@inline
def _heap_pop(calendar: Calendar) -> None:
    state, heap, time = calendar.state[0], calendar.heap, calendar.time
    state.heaped -= 1
    last, place, child = heap[state.heaped], 0, 1
    while child < state.heaped:
        if child + 1 < state.heaped and time[heap[child + 1]] < time[heap[child]]:
            child += 1
        if time[last] <= time[heap[child]]:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = last
