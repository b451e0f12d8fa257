"""When each measure is in force: one state machine, for the limit and the simulator alike.

``review`` starts and ends whatever is due. It then says how long nothing more can happen: until a
time, and while each watched count stays strictly between two levels.

- A measure is in force on [start, end), and factors of the measures in force multiply.
- A start threshold fires when its count is first at or above it, at time 0 too. An end threshold
  fires when its count, having been above it since the start, is at or below it.
- A count crosses a threshold many times in passing it. So a spell that starts at or under its end
  threshold can end only once the count has been clearly above it, and one that ends at or over its
  start threshold can repeat only once the count has been clearly under it. With ``repeat: always``
  it starts again at once instead.
- A measure whose ``end`` time comes before its start threshold is reached never starts.
- A rollout begins at every start, and its rounds go on while the measure is in force.
"""

from typing import Any, NamedTuple

import numpy as np

from epilayers.kernels.jit import bare_kernel, inline, subroutine
from epilayers.kernels.references import by_reference
from epilayers.support.arrays import Floats, Integers

_LARGEST_FACTOR = 1e100  # as good as infinite, and leaves sums of rates finite

# A measure waits for its start. In force, it is rising until its count is above its end threshold,
# and then falling. One that repeats may then have to rest until under its start threshold.
_WAITING, _RISING, _FALLING, _RESTING, _OVER = range(5)

MEASURE = np.dtype(
    [
        ("start", float),  # a time that is not given is infinite
        ("end", float),
        ("duration", float),
        ("start_gauge", np.int64),  # −1 without a threshold
        ("start_level", float),  # it starts at this count or more,
        ("rest_level", float),  # and has rested at this or less
        ("end_gauge", np.int64),
        ("end_level", float),  # it ends at this count or less,
        ("near_end_level", float),  # but if it starts at this or less,
        ("clear_level", float),  # only once the count has been this or more
        ("repeat", np.bool_),
        ("at_once", np.bool_),  # repeat: always
        ("protects", np.bool_),  # whether its scale applies to what its kinds catch, too
        ("raises", np.bool_),  # whether its start can raise a rate
        ("curbs", np.bool_),  # whether its end can
        ("rounds", np.int64),  # of vaccination; 0 for none
        ("interval", float),  # between two
        ("doses", float),  # of each, as a share of the whole population
        ("protection", float),  # the share of its kinds whose dose in one round would protect them
        ("layer", np.int64),  # of its telework, or −1
        ("rule", np.int64),  # its row of ``rules``
        # These change as an epidemic goes on.
        ("phase", np.int64),
        ("since", float),  # the start of the current spell
        ("until", float),  # its end, at the latest
        ("round", np.int64),  # the next one
    ],
    align=True,
)
OUTLOOK = np.dtype(
    [
        ("until", float),  # the next review is at this time at the latest
        ("doses", float),  # offered so far, as a share of the population
        ("changed", np.bool_),  # whether the last review changed a rate, or who is on site
        ("rose", np.bool_),  # whether it may have raised some case's rate
        ("may_return", np.bool_),  # whether a switch may yet revive an epidemic that fades now
        ("reviewed", np.bool_),
    ],
    align=True,
)


@by_reference
class Schedule(NamedTuple):
    measures: Any  # records of MEASURE
    scale: Floats  # [measure, route]
    kinds: Any  # [measure, kind]: whether it applies to them
    stages: Any  # [measure, stage]
    rules: Integers  # [rule, k]: f(k)
    gauges: Any  # [gauge, stage]: whether the watched count includes the stage
    # What the last review found.
    outlook: Any  # one record of OUTLOOK
    lower: Floats  # [gauge]: the next review is when the count is this or less,
    upper: Floats  # [gauge]: or this or more
    in_force: Any  # [measure]
    started: Any  # [measure]: in that review
    ended: Any  # [measure]: in that review, and before any start
    vaccinated: Floats  # [kind]: the chance that it made a susceptible immune
    transmit: Floats  # [kind, stage, route]: the factor in force on what a case transmits
    catch: Floats  # [kind, route]: and on what a susceptible catches
    on_site: Integers  # [layer, k]: f(k) in force; a last row is scratch
    moved: Any  # [layer]: whether that review changed who is on site


@subroutine
def reset(schedule: Schedule) -> None:
    """Go back to before time 0. The first review then reports a change and a rise."""
    schedule.outlook.doses, schedule.outlook.reviewed = 0.0, False
    for index in range(len(schedule.measures)):
        schedule.measures[index].phase = _WAITING
    for layer in range(len(schedule.moved)):
        for size in range(schedule.on_site.shape[1]):
            schedule.on_site[layer, size] = size


@subroutine
def review(schedule: Schedule, now: float, counts: Floats) -> None:
    """``counts`` is by gauge. NaN reaches no threshold, which lets the clock run out."""
    outlook, first = schedule.outlook, not schedule.outlook.reviewed
    outlook.until, outlook.may_return, outlook.reviewed = np.inf, False, True
    outlook.changed = outlook.rose = first
    for gauge in range(len(schedule.gauges)):
        schedule.lower[gauge], schedule.upper[gauge] = -np.inf, np.inf
    for kind in range(len(schedule.vaccinated)):
        schedule.vaccinated[kind] = 0.0
    for layer in range(len(schedule.moved)):
        schedule.moved[layer] = False
    switched = first
    for index in range(len(schedule.measures)):
        own = schedule.measures[index]
        to_start = counts[own.start_gauge] if own.start_gauge >= 0 else np.nan
        to_end = counts[own.end_gauge] if own.end_gauge >= 0 else np.nan
        schedule.ended[index] = _end(own, now, to_start, to_end)
        schedule.started[index] = _start(own, now, to_start, to_end)
        schedule.in_force[index] = _in_force(own)
        switched |= schedule.started[index] != schedule.ended[index]
        _vaccinate(schedule, index, now)
        _look_ahead(schedule, own)
    if switched:
        _combine_scales(schedule)
        _combine_telework(schedule)


@bare_kernel
def review_now(schedule: Schedule, now: float, counts: Floats) -> None:
    """``review``, for Python to call."""
    review(schedule, now, counts)


@inline
def _in_force(own: Any) -> bool:
    return _RISING <= own.phase <= _FALLING


@inline
def _end(own: Any, now: float, to_start: float, to_end: float) -> bool:
    fallen = own.phase == _FALLING and to_end <= own.end_level
    if not (fallen or (_in_force(own) and now >= own.until)):
        return False
    if not own.repeat:
        own.phase = _OVER
    else:
        own.phase = _RESTING if to_start >= own.start_level and not own.at_once else _WAITING
    return True


@inline
def _start(own: Any, now: float, to_start: float, to_end: float) -> bool:
    if own.phase == _RESTING and to_start <= own.rest_level:
        own.phase = _WAITING
    if own.phase == _RISING and to_end >= own.clear_level:
        own.phase = _FALLING
    if own.phase == _WAITING and now >= own.end:
        own.phase = _OVER
    if not (own.phase == _WAITING and (now >= own.start or to_start >= own.start_level)):
        return False
    above = to_end > own.near_end_level or to_end >= own.clear_level
    own.phase = _FALLING if above else _RISING
    own.since, own.until, own.round = now, min(own.end, now + own.duration), 0
    return True


@inline
def _next_round(own: Any) -> float:
    waiting = _in_force(own) and own.round < own.rounds
    return own.since + own.round * own.interval if waiting else np.inf


@inline
def _vaccinate(schedule: Schedule, index: int, now: float) -> None:
    """Those still susceptible are those whom no earlier round protected, hence the divisor."""
    own = schedule.measures[index]
    while _next_round(own) <= now:
        chance = min(own.protection / (1 - own.round * own.protection), 1.0)
        for kind in range(len(schedule.vaccinated)):
            if schedule.kinds[index, kind]:
                schedule.vaccinated[kind] += (1 - schedule.vaccinated[kind]) * chance
        schedule.outlook.doses += own.doses
        own.round += 1


@inline
def _look_ahead(schedule: Schedule, own: Any) -> None:
    outlook, lower, upper = schedule.outlook, schedule.lower, schedule.upper
    if _in_force(own):
        outlook.until = min(outlook.until, own.until, _next_round(own))
        outlook.may_return |= own.curbs and (own.until < np.inf or own.phase == _FALLING)
        if own.phase == _FALLING:
            lower[own.end_gauge] = max(lower[own.end_gauge], own.end_level)
        elif own.end_gauge >= 0:
            upper[own.end_gauge] = min(upper[own.end_gauge], own.clear_level)
    elif own.phase == _RESTING:
        lower[own.start_gauge] = max(lower[own.start_gauge], own.rest_level)
    elif own.phase == _WAITING and own.start_gauge >= 0:
        upper[own.start_gauge] = min(upper[own.start_gauge], own.start_level)
    elif own.phase == _WAITING:
        outlook.until = min(outlook.until, own.start)
        outlook.may_return |= own.raises


@subroutine
def _combine_scales(schedule: Schedule) -> None:
    outlook, transmit, catch = schedule.outlook, schedule.transmit, schedule.catch
    kinds, stages, routes = transmit.shape
    for kind in range(kinds):
        for route in range(routes):
            for stage in range(-1, stages):  # −1 is the susceptible
                factor = 1.0
                for index in range(len(schedule.measures)):
                    if schedule.in_force[index] and schedule.kinds[index, kind]:
                        protects = schedule.measures[index].protects
                        if protects if stage < 0 else schedule.stages[index, stage]:
                            factor = min(factor * schedule.scale[index, route], _LARGEST_FACTOR)
                if stage < 0:
                    before, catch[kind, route] = catch[kind, route], factor
                else:
                    before, transmit[kind, stage, route] = transmit[kind, stage, route], factor
                outlook.changed |= factor != before
                outlook.rose |= factor > before


@subroutine
def _combine_telework(schedule: Schedule) -> None:
    """Under several measures, the fewest stay on site."""
    measures, on_site, kept = schedule.measures, schedule.on_site, schedule.on_site[-1]
    for layer in range(len(schedule.moved)):
        for size in range(len(kept)):
            kept[size] = size
        for index in range(len(measures)):
            if measures[index].layer == layer and schedule.in_force[index]:
                for size in range(len(kept)):
                    kept[size] = min(kept[size], schedule.rules[measures[index].rule, size])
        for size in range(len(kept)):
            schedule.moved[layer] |= kept[size] != on_site[layer, size]
            on_site[layer, size] = kept[size]
        schedule.outlook.changed |= schedule.moved[layer]
        schedule.outlook.rose |= schedule.moved[layer]
