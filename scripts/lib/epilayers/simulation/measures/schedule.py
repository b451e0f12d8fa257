"""What is in force when: the rules of ``model.measures``, as a run meets them.

``review`` starts and ends whatever is due. It then says how long nothing more can happen: until a
time, and while the number infectious stays between two levels.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.random import State, binomial
from epilayers.support.arrays import Floats, Integers

NEVER = 2**62  # a number infectious that is never reached
_LOG_LARGEST_FACTOR = 230.0  # 1e100 is as good as infinite, and leaves sums of rates finite

# A measure waits for its start. In force, it is first rising and then, once the number infectious
# has been above its end level, falling. One that repeats then rests until under its start level.
_WAITING, _RISING, _FALLING, _RESTING, _OVER = range(5)

MEASURE = np.dtype(
    [
        ("start", float),  # a time that is not given is infinite
        ("end", float),
        ("duration", float),
        ("start_level", np.int64),  # the least number infectious that starts it, or NEVER
        ("end_level", np.int64),  # the least that does not end it, or NEVER
        ("repeat", np.bool_),
        ("vaccinate", float),
        ("layer", np.int64),  # of its telework, or −1
        ("rule", np.int64),  # its row of ``rules``
        ("phase", np.int64),
        ("spell", np.int64),  # the current one
        ("until", float),  # when that ends, at the latest
    ],
    align=True,
)
OUTLOOK = np.dtype(
    [
        ("until", float),  # the next review is at this time,
        ("lower", np.int64),  # or when this few are infectious,
        ("upper", np.int64),  # or this many,
        ("cases", np.int64),  # or at this many cases in all
        ("spells", np.int64),  # so far
        ("changed", np.bool_),  # whether the last review changed a rate, or who is on site
        ("rose", np.bool_),  # whether it may have raised some case's rate
    ],
    align=True,
)


class Schedule(NamedTuple):
    measures: Any  # records of MEASURE
    log_scale: Floats  # [measure, route]
    rules: Integers  # [rule, k]: f(k)
    outlook: Any  # one record of OUTLOOK
    factors: Floats  # [route]: in force
    on_site: Integers  # [layer, k]: in force; a last row is scratch
    moved: Any  # [layer]: whether the last review changed who is on site


@subroutine
def reset(schedule: Schedule) -> None:
    schedule.outlook.spells = 0
    for route in range(len(schedule.factors)):
        schedule.factors[route] = -1  # so that the first review finds a rise
    for index in range(len(schedule.measures)):
        schedule.measures[index].phase = _WAITING
    for layer in range(len(schedule.moved)):
        for size in range(schedule.on_site.shape[1]):
            schedule.on_site[layer, size] = size


@subroutine
def review(
    schedule: Schedule, spells: Any, now: float, infectious: int, susceptible: int, state: State
) -> int:
    """Return how many are vaccinated. ``spells`` must have room for a start of every measure."""
    outlook, left = schedule.outlook, susceptible
    outlook.until, outlook.lower, outlook.upper, outlook.cases = np.inf, -1, NEVER, NEVER
    for index in range(len(schedule.measures)):
        own = schedule.measures[index]
        fallen = own.phase == _FALLING and infectious < own.end_level
        if fallen or (_in_force(own) and now >= own.until):
            own.phase, spells[own.spell].end = _RESTING if own.repeat else _OVER, now
        if own.phase == _RESTING and infectious < own.start_level:
            own.phase = _WAITING
        if own.phase == _WAITING and now >= own.end:
            own.phase = _OVER
        if own.phase == _WAITING and (now >= own.start or infectious >= own.start_level):
            own.phase, own.spell = _RISING, outlook.spells
            own.until, spell = min(own.end, now + own.duration), spells[own.spell]
            spell.measure, spell.start, spell.end = index, now, np.inf
            spell.vaccinated = binomial(state, left, own.vaccinate)
            left -= spell.vaccinated
            outlook.spells += 1
        if own.phase == _RISING and infectious >= own.end_level:
            own.phase = _FALLING
        _look_ahead(outlook, own)
    _combine(schedule)
    return susceptible - left


@inline
def _in_force(measure: Any) -> bool:
    return _RISING <= measure.phase <= _FALLING


@inline
def _look_ahead(outlook: Any, own: Any) -> None:
    if own.phase == _WAITING:
        outlook.until = min(outlook.until, own.start)
        outlook.upper = min(outlook.upper, own.start_level)
    elif own.phase == _RISING:
        outlook.until = min(outlook.until, own.until)
        outlook.upper = min(outlook.upper, own.end_level)
    elif own.phase == _FALLING:
        outlook.until = min(outlook.until, own.until)
        outlook.lower = max(outlook.lower, own.end_level - 1)
    elif own.phase == _RESTING:
        outlook.lower = max(outlook.lower, own.start_level - 1)


@inline
def _combine(schedule: Schedule) -> None:
    """Factors multiply, and the fewest stay on site."""
    measures, on_site, kept = schedule.measures, schedule.on_site, schedule.on_site[-1]
    changed = rose = False
    for route in range(len(schedule.factors)):
        total = 0.0
        for index in range(len(measures)):
            if _in_force(measures[index]):
                total += schedule.log_scale[index, route]
        factor, before = math.exp(min(total, _LOG_LARGEST_FACTOR)), schedule.factors[route]
        changed, rose = changed or factor != before, rose or factor > before
        schedule.factors[route] = factor
    for layer in range(len(schedule.moved)):
        for size in range(len(kept)):
            kept[size] = size
        for index in range(len(measures)):
            if measures[index].layer == layer and _in_force(measures[index]):
                for size in range(len(kept)):
                    kept[size] = min(kept[size], schedule.rules[measures[index].rule, size])
        schedule.moved[layer] = False
        for size in range(len(kept)):
            schedule.moved[layer] |= kept[size] != on_site[layer, size]
            on_site[layer, size] = kept[size]
        rose |= schedule.moved[layer]
    schedule.outlook.changed, schedule.outlook.rose = changed or rose, rose
