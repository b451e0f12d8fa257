"""One epidemic, tick by tick. Only groups and the list of the infectious have a state."""

from typing import NamedTuple

import numpy as np

from epilayers.kernels.intrinsics import prefetch
from epilayers.kernels.jit import bare_kernel, inline, subroutine
from epilayers.kernels.random import State
from epilayers.simulation.cases import GENERAL_ROUTE, INITIAL, Cases
from epilayers.simulation.markov.ticks import (
    AHEAD,
    GENERAL,
    LAYERS,
    RECOVERY,
    Ticks,
    clear,
    close_block,
    open_block,
    time_before,
)
from epilayers.simulation.markov.tokens import Tokens, cover, infects, release
from epilayers.simulation.population import Population, draw_groups
from epilayers.simulation.seats import random_susceptible, seat_groups
from epilayers.support.arrays import ONE, Floats, Integers

_HOME, _WORK = RECOVERY, GENERAL  # the two lists of the infectious hold their two groups
_LEAST_BLOCK = np.uint64(16)


class Run(NamedTuple):
    initial: int
    capacity: int  # a run is halted if more are infectious at one time
    general_rate: float  # per pair
    population: Population
    tokens: Tokens
    ticks: Ticks
    case: Integers  # [place] of the infectious; empty, like ``cases``, unless the run is recorded
    cases: Cases  # without the infectors in groups
    state: State


@bare_kernel
def run_epidemics(run: Run, seeds: State, counts: Integers, times: Floats) -> None:
    """Run one epidemic per seed, and fill a row of ``counts`` and ``times`` as in ``Summaries``."""
    population = run.population
    for row in range(len(seeds)):
        run.state[0] = seeds[row]
        for layer in range(LAYERS):
            draw_groups(population, layer, run.state)
            seat_groups(population, layer, True)
            for group in range(population.layers[layer].groups):
                population.groups[layer, group].tokens = 0
        _spread(run, counts[row], times[row])


@subroutine
def _spread(run: Run, counts: Integers, times: Floats) -> None:
    ticks, size, recorded = run.ticks, run.population.size, len(run.case) > 0
    clear(ticks)
    for case in range(run.initial):
        home, work = _take_seat(run, 0), _take_seat(run, 1)
        _become_infectious(run, home, work)
        if recorded:
            _record(run, case, 0.0, INITIAL, -1)
    susceptible, peak, length = size - run.initial, run.initial, _LEAST_BLOCK
    times[0] = 0.0
    while ticks.items[RECOVERY] and not ticks.halted:
        ticks.rate[GENERAL] = run.general_rate * susceptible
        ticks.items[GENERAL] = ticks.items[RECOVERY]
        open_block(ticks, length, run.state)
        tick, peak_tick, at_start = ticks.first, np.uint64(0), float(susceptible)
        while tick < ticks.end:
            kind, place, fraction = ticks.kind[tick], ticks.place[tick], ticks.fraction[tick]
            _look_ahead(run, tick)
            tick += ONE
            if kind == RECOVERY:
                if place < ticks.items[RECOVERY]:
                    if recorded:
                        run.cases.recovery[run.case[place]] = time_before(ticks, tick)
                        run.case[place] = run.case[ticks.items[RECOVERY] - 1]
                    if _recover(run, place) == 0:
                        break
                continue
            if kind == 0:
                home = _contact(run, 0, place, fraction)
                if home < 0:
                    continue
                work, route = _take_seat(run, 1), 1
            elif kind == 1:
                work = _contact(run, 1, place, fraction)
                if work < 0:
                    continue
                home, route = _take_seat(run, 0), 2
            elif place < ticks.items[RECOVERY] and fraction * at_start < susceptible:
                home, work, route = _take_seat(run, 0), _take_seat(run, 1), GENERAL_ROUTE
            else:
                continue
            outgrown = _become_infectious(run, home, work)
            if recorded:
                infector = run.case[place] if route == GENERAL_ROUTE else -1
                _record(run, size - susceptible, time_before(ticks, tick), route, infector)
            susceptible -= 1
            counts[1 + route] += 1
            peak_tick = tick if ticks.items[RECOVERY] > peak else peak_tick
            peak = max(peak, ticks.items[RECOVERY])
            if outgrown:
                break
        if peak_tick:
            times[0] = time_before(ticks, peak_tick)
        if peak > run.capacity:
            ticks.halted = True
        length = np.uint64(2) * (tick - ticks.first) + _LEAST_BLOCK
        close_block(ticks, tick)
    counts[0], times[1] = peak, ticks.start


@inline
def _look_ahead(run: Run, tick: np.uint64) -> None:
    """Start to load a later tick's item, and the household of a nearer one's, if it is one."""
    ticks, owner, near, far = run.ticks, run.tokens.owner, tick + AHEAD, tick + AHEAD + AHEAD
    prefetch(owner[ticks.kind[far]], ticks.place[far])
    prefetch(run.population.groups[0], owner[ticks.kind[near], ticks.place[near]])


@inline
def _contact(run: Run, layer: int, token: np.uint32, fraction: float) -> int:
    """Let a token act. Return its group, which has lost a susceptible, or else −1."""
    if token >= run.ticks.items[layer]:
        return -1
    index = run.tokens.owner[layer, token]
    group = run.population.groups[layer, index]
    if infects(run.tokens, layer, group, fraction):
        group.susceptible -= 1
        release(run.tokens, run.ticks, layer, group, token)
        return int(np.int64(index))
    release(run.tokens, run.ticks, layer, group, token)
    return -1


@inline
def _take_seat(run: Run, layer: int) -> int:
    group = random_susceptible(run.population, layer, run.state, True)
    run.population.groups[layer, group].susceptible -= 1
    return int(np.int64(group))


@inline
def _become_infectious(run: Run, home: int, work: int) -> bool:
    """Return whether a list has outgrown its places."""
    ticks, place = run.ticks, run.ticks.items[RECOVERY]
    run.tokens.owner[_HOME, np.uint64(place)] = home
    run.tokens.owner[_WORK, np.uint64(place)] = work
    ticks.items[RECOVERY] = place + 1
    outgrown = place >= ticks.places[RECOVERY]
    outgrown |= _join(run, 0, np.uint32(home))
    return outgrown | _join(run, 1, np.uint32(work))


@inline
def _join(run: Run, layer: int, index: np.uint32) -> bool:
    group = run.population.groups[layer, index]
    group.infectious += 1
    return cover(run.tokens, run.ticks, layer, group, index)


@inline
def _recover(run: Run, place: np.uint32) -> int:
    """Return how many are still infectious."""
    run.ticks.items[RECOVERY] = left = run.ticks.items[RECOVERY] - 1
    for layer in range(LAYERS):
        groups = run.tokens.owner[_HOME + layer]
        run.population.groups[layer, groups[place]].infectious -= 1
        groups[place] = groups[np.uint64(left)]
    return left


@inline
def _record(run: Run, case: int, now: float, route: int, infector: int) -> None:
    """Of the last to have become infectious."""
    cases, place = run.cases, run.ticks.items[RECOVERY] - 1
    run.case[place] = case
    cases.infection[case] = cases.onset[case] = now
    cases.layer[case], cases.infector[case] = route, infector
    for layer in range(LAYERS):
        cases.groups[case, layer] = run.tokens.owner[_HOME + layer, place]
