"""The times of infections in simulated isolated groups, for courses that cannot be swept.

Groups of one size are simulated once for a disease, a rate and a seed, whatever the size law. Their
infections are kept as a histogram in time, so that every discount sees the same random numbers.

In a decline, at a growth rate r < 0, an infection at time t counts exp(|r|·t). The mean then rests
on outbreaks so long that a plain sample has none of them, and its spread does not show what is
missing. So each time that exp(tilt·t) doubles, every outbreak still going is split in two, of half
the weight, and each draws anew what is left of its courses. All infections then count about alike.
"""

import math
from functools import lru_cache

import numpy as np

from epilayers.exact.groups import Groups
from epilayers.exact.members import Members
from epilayers.kernels.allocation import empty, zeros
from epilayers.kernels.jit import inline, kernel
from epilayers.kernels.random import State, exponential, gamma, uniform
from epilayers.support.arrays import Floats, Integers
from epilayers.support.seeds import derive_seed

BATCHES = 32
_MAX_STARTS = 2**14  # the groups of a batch take so many draws of their members in turn

# An infection is split between the two nodes around its time. With 32 nodes to a doubling, that
# changes exp(−u·t) by less than (u·t)²/8000.
_PER_OCTAVE, _LOWEST, _HIGHEST = 32, -30, 16
_NODES = np.outer(2.0 ** np.arange(_LOWEST, _HIGHEST), 1 + np.arange(_PER_OCTAVE) / _PER_OCTAVE)
_NODES = np.append(_NODES, 2.0**_HIGHEST)


def infection_times(groups: Groups, count: float, seed: int, tilt: float) -> tuple[Floats, Floats]:
    """Times, and [batch, type of the first case, type infected, time]: the infections per group.

    Each size gets at least its share of ``count`` groups. Infections are multiplied by
    exp(``tilt``·t). With one type, a group's first infection is left out, as it has a formula.
    """
    members, types = groups.members, len(groups.members.types)
    total = np.zeros((BATCHES, types, types, len(_NODES)))
    for index, share in enumerate(members.share.clip(0.1)):
        for size, weight in groups.size_weights(index).items():
            if size > (2 if types == 1 else 1) and members.types[index].course.steps:
                per_batch = 2 ** max(math.ceil(math.log2(count * abs(weight) * share / BATCHES)), 0)
                group = members, groups.local_exponent, groups.pair_rate(size), size, index
                first, block = _histogram(*group, per_batch, seed, tilt)
                total[:, index, :, first : first + block.shape[2]] += weight / per_batch * block
    used = total.any(axis=(0, 1, 2))
    return _NODES[used] * _time_unit(members), total[..., used]


def _time_unit(members: Members) -> float:
    return max(sum(x.shape / x.stage_rate for x in each.course.steps) for each in members.types)


@lru_cache(maxsize=512)
def _histogram(
    members: Members,
    exponent: float,
    rate: float,
    size: int,
    index: int,
    per_batch: int,
    seed: int,
    tilt: float,
) -> tuple[int, Floats]:
    """The first node in use, and the infections [batch, type, node] from there on."""
    unit = _time_unit(members)
    seed = derive_seed(seed, "isolated", size, per_batch, *[index][:index])
    if len(members.types) == 1 and members.open[0] == 1:
        starts: Integers = np.full(BATCHES, size - 1)
    else:
        rng = np.random.default_rng(seed)
        starts = members.draw_others(size, index, BATCHES * min(per_batch, _MAX_STARTS), rng)
    counts = _simulate(
        *_stages(members, unit),
        rate * unit * members.susceptibility,
        np.arange(size + 1.0) ** exponent if exponent != 1 else np.empty(0),
        np.ascontiguousarray(starts.reshape(BATCHES, -1, len(members.types))),
        size,
        index,
        per_batch,
        tilt * unit,
        np.array([seed], np.uint64),
    )
    used = np.flatnonzero(counts[..., :-1].any(axis=(0, 1)))
    first, last = (used[0], used[-1]) if len(used) else (0, 0)
    return first, counts[..., first : last + 1].copy()


@lru_cache(maxsize=8)
def _stages(members: Members, unit: float) -> tuple[Integers, Floats, Floats]:
    """The stages of all types in one table, with a last one that ends every course.

    They are each type's first stage; [stage]: shape, rate, infectivity; and [stage, next]: chances.
    """
    courses = [each.course.steps for each in members.types]
    end = sum(map(len, courses))
    entries, stages, chances = [], np.zeros((end + 1, 3)), np.zeros((end, end + 1))
    first = 0
    for steps in courses:
        entries.append(first if steps else end)
        for stage, step in enumerate(steps, start=first):
            stages[stage] = step.shape, step.stage_rate * unit, step.infectivity
            chances[stage, end] = step.ending
            for later, chance in step.next:
                chances[stage, first + later] = chance
        first += len(steps)
    return np.array(entries), stages, chances


@inline
def _period_beyond(state: State, shape: float, stage_rate: float, age: float) -> float:
    """A gamma time, given that it is over ``age``; in the tail, by rejection."""
    least = age * stage_rate
    while age == 0 or least < shape + math.sqrt(shape):
        length = gamma(state, shape) / stage_rate
        if length >= age:
            return length
    slack = max(shape - 1, 0) / least
    while True:
        more = exponential(state) / (1 - slack)
        if exponential(state) >= slack * more - (shape - 1) * math.log1p(more / least):
            return age + more / stage_rate


@inline
def _next_stage(state: State, chances: Floats, stage: int) -> int:
    """A certain one takes no random number."""
    left = -1.0
    for later in range(stage + 1, len(chances)):
        if chances[stage, later] == 1:
            return later
        if chances[stage, later] > 0:
            left = (uniform(state) if left < 0 else left) - chances[stage, later]
            if left < 0:
                return later
    return len(chances)


@inline
def _record(counts: Floats, batch: int, infected: int, time: float, weight: float) -> None:
    fraction, exponent = math.frexp(min(max(time, 2.0**_LOWEST), 2.0**_HIGHEST))
    place = (exponent - _LOWEST - 2 + 2 * fraction) * _PER_OCTAVE
    node = int(place)
    counts[batch, infected, node] += weight * (node + 1 - place)
    counts[batch, infected, node + 1] += weight * (place - node)


@inline
def _push(heap: Floats, size: int, time: float, change: float, began: float, stage: int) -> None:
    """Add a row to the first ``size``, which are a binary heap by time."""
    while size > 0:
        parent = (size - 1) >> 1
        if heap[parent, 0] <= time:
            break
        for column in range(4):
            heap[size, column] = heap[parent, column]
        size = parent
    heap[size, 0], heap[size, 1], heap[size, 2], heap[size, 3] = time, change, began, stage


@inline
def _pop(heap: Floats, last: int) -> None:
    """Remove the first row, and find a place for the row ``last``."""
    place = 0
    while 2 * place + 1 < last:
        child = 2 * place + 1
        child += heap[child + 1, 0] < heap[child, 0]
        if heap[child, 0] >= heap[last, 0]:
            break
        for column in range(4):
            heap[place, column] = heap[child, column]
        place = child
    for column in range(4):
        heap[place, column] = heap[last, column]


@kernel
def _simulate(
    entries: Integers,
    stages: Floats,
    chances: Floats,
    rates: Floats,
    powers: Floats,
    starts: Integers,
    size: int,
    index: int,
    per_batch: int,
    tilt: float,
    state: State,
) -> Floats:
    """Each infection comes when the group's integrated rate has grown by an exponential.

    A case's whole course is drawn when it is infected. ``powers`` is I^θ, unless θ is 1.
    """
    types, span = len(rates), math.log(2) / max(tilt, 1e-300)
    counts, susceptible = zeros((BATCHES, types, len(_NODES) + 1)), zeros(types, np.int64)
    # A heap of the stages yet to end: when, the change of pressure then, when it began, and which.
    changes = empty((size * len(chances) + 1, 4))
    # The copies that wait their turn: (splits so far, cases, infections), their cases as (start of
    # the stage, stage), and their susceptibles.
    copies, cases, others = [(0, 0, 0)], [(0.0, 0)], [0]
    copies.clear()
    for group in range(BATCHES * per_batch):
        batch, splits, new, infections = group // per_batch, 0, 0, 0
        for t in range(types):
            susceptible[t] = starts[batch, group & (starts.shape[1] - 1), t]
        began, stage, now, pressure, pending = 0.0, entries[index], 0.0, 0.0, 0
        while True:
            hazard = 0.0
            for t in range(types):
                hazard += rates[t] * susceptible[t]
            pressure += stages[stage, 2]
            while stage < len(chances) and hazard > 0:
                age = max(now - began, 0.0)
                end = began + _period_beyond(state, stages[stage, 0], stages[stage, 1], age)
                end = max(end, now, began * (1 + 3e-16) + 1e-300)  # the stages keep their order
                later = _next_stage(state, chances, stage)
                change = stages[later, 2] - stages[stage, 2]
                if change != 0 or tilt > 0:
                    _push(changes, pending, end, change, began, stage)
                    pending += 1
                began, stage = end, later
            if new:
                (began, stage), new = cases.pop(), new - 1
                continue
            if hazard > 0 and pending:
                needed, split = exponential(state), (splits + 1) * span
                rate = hazard * (powers[int(pressure)] if len(powers) else pressure)
                while pending:
                    time = changes[0, 0]
                    if time > split or rate * (time - now) > needed:
                        break
                    needed, now = needed - rate * (time - now), time
                    pressure, pending = pressure + changes[0, 1], pending - 1
                    _pop(changes, pending)
                    rate = hazard * (powers[int(pressure)] if len(powers) else pressure)
                if pending and needed < rate * (split - now):
                    now += needed / rate
                    infected, left = 0, uniform(state) * hazard if types > 1 else 0.0
                    for t in range(types):
                        if left >= 0 and rates[t] * susceptible[t] > 0:
                            infected, left = t, left - rates[t] * susceptible[t]
                    if infections or types > 1:
                        weight = 2 ** (now / span - splits) if tilt else 1.0
                        _record(counts, batch, infected, now, weight)
                    susceptible[infected] -= 1
                    began, stage, infections = now, entries[infected], infections + 1
                    continue
                for _ in range(2 if pending else 0):
                    before = len(cases)
                    for row in range(pending):
                        if changes[row, 2] <= split:
                            cases.append((changes[row, 2], int(changes[row, 3])))
                    copies.append((splits + 1, len(cases) - before, infections))
                    for t in range(types):
                        others.append(susceptible[t])
            if not copies:
                break
            splits, new, infections = copies.pop()
            for t in range(types - 1, -1, -1):
                susceptible[t] = others.pop()
            stage, now, pressure, pending = len(chances), splits * span, 0.0, 0
    return counts
