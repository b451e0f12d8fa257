"""Infections in an isolated group, exactly, when every shape is whole.

A course is then a graph of exponential phases. V(S, c) is the expected number of later infections,
discounted at rate u, in a group with S_b susceptibles of type b and c_k cases in phase k. With
h_b = λ·σ_b·S_b·(Σ_k w_k·c_k)^θ, and moves from phase k at the rates ρ,

    V(S, c) = [Σ_b h_b·(1 + V(S less one b, c + a new b)) + Σ ρ·c_k·V(S, c after the move)]
              / (u + Σ_b h_b + Σ ρ·c_k).

One sweep over S serves every group size that has the same rate, and subtracts nothing.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epilayers.exact.groups import Groups, line
from epilayers.exact.lattice import Lattice
from epilayers.exact.members import Type, members_of
from epilayers.exact.occupancy import occupancies, occupancy_count
from epilayers.exact.pressure import HUGE
from epilayers.kernels.allocation import empty, zeros
from epilayers.kernels.jit import kernel
from epilayers.model import Disease, Layer, Model
from epilayers.support.arrays import Floats, Integers

_MAX_TABLE = 25_000_000  # entries of the table of moves: 150 MB
_MAX_MOVES = 300_000_000  # in one sweep: about half a second
_MAX_MOVES_OF_KINDS = 30_000_000  # in the sweeps of all types together

Tables = tuple[Integers, Integers, Integers, Integers, Floats, Floats, Floats, Floats]


class Phases(NamedTuple):
    """Phase ``count`` stands for the end of a course."""

    count: int  # type: ignore[assignment]
    entries: tuple[int, ...]  # [type]: the phase that an infection enters
    moves: tuple[tuple[int, int], ...]  # from and to
    rates: Floats  # [move]
    infectivity: Floats  # [move]: that of its phase, times the chance of this move


def can_sweep(groups: Groups) -> bool:
    """Whether every shape is whole, with few enough states in these groups."""
    types, largest = groups.members.types, groups.law.largest
    shapes = [step.shape for course in {x.course for x in types} for step in course.steps]
    if any(shape % 1 for shape in shapes) or sum(shapes) > _MAX_TABLE // largest:
        return False
    count = int(sum(shapes))
    if count * occupancy_count(count, largest - 1) > _MAX_TABLE or not groups.blocks:
        return False
    if len(types) == 1:
        states = sum(occupancy_count(count + 1, len(x.lattice.counts) - 1) for x in groups.blocks)
        return len(_phases(types).moves) * states <= _MAX_MOVES
    rows = np.array([occupancy_count(count, cases) for cases in range(largest)])
    states = sum(rows[x.lattice.totals[-1] + 1 - x.lattice.totals[1:]].sum() for x in groups.blocks)
    return (len(_phases(types).moves) + len(types)) * len(types) * states <= _MAX_MOVES_OF_KINDS


class Sweep:
    """The sweeps of one layer."""

    def __init__(self, groups: Groups) -> None:
        self._key = groups.members.types, groups.local_exponent, groups.law.largest
        self._tables = _tables(*self._key)
        self._blocks = [(x.rate, x.lattice, groups.susceptible(x)) for x in groups.blocks]

    def means(self, discount: float) -> Floats:
        """[type of the first case, type infected]: the mean of V over a random member's group."""
        total = np.zeros((len(self._key[0]),) * 2)
        for rate, lattice, weights in self._blocks:
            if discount:
                values = _sweep(*self._tables, lattice.counts, lattice.fewer, rate, discount)
            else:
                values = _undiscounted(*self._key, lattice, rate)
            _add_mean(total, weights, values)
        return total


def local_infections(disease: Disease, rate: float, largest: int, discount: float = 0.0) -> Floats:
    """V in groups of size 1 … ``largest``, from the moment when the first member is infected."""
    keys = {key: getattr(disease, key) for key in Disease.model_fields}
    model = Model(general_rate=0, layers={"group": Layer(rate=0, sizes=[1])}, **keys)
    tables = _tables(members_of(model.arrays, 0).types, model.local_exponent, largest)
    lattice = line(largest - 1)
    return _sweep(*tables, lattice.counts, lattice.fewer, float(rate), float(discount)).ravel()


@lru_cache(maxsize=512)  # every level of immunity, and every size law, asks for the same
def _undiscounted(
    types: tuple[Type, ...], exponent: float, largest: int, lattice: Lattice, rate: float
) -> Floats:
    return _sweep(*_tables(types, exponent, largest), lattice.counts, lattice.fewer, rate, 0.0)


@lru_cache(maxsize=16)
def _phases(types: tuple[Type, ...]) -> Phases:
    firsts, count = {}, 0
    for course in dict.fromkeys(each.course for each in types):
        for index, step in enumerate(course.steps):
            firsts[course, index], count = count, count + int(step.shape)
    moves, rates, infectivity = [], [], []
    for (course, index), first in firsts.items():
        step = course.steps[index]
        last = first + int(step.shape) - 1
        ways = [(phase, phase + 1, 1.0) for phase in range(first, last)]
        ways += [(last, firsts[course, later], chance) for later, chance in step.next]
        ways += [(last, count, step.ending)] * (step.ending > 1e-15)
        for source, target, chance in ways:
            moves.append((source, target))
            rates.append(step.stage_rate * chance)
            infectivity.append(step.infectivity * chance)
    entries = tuple(firsts.get((each.course, 0), count) for each in types)
    return Phases(count, entries, tuple(moves), np.array(rates), np.array(infectivity))


def _tables(types: tuple[Type, ...], exponent: float, largest: int) -> Tables:
    """The leading arguments of ``_sweep``. A layer's ``largest`` size serves the smaller ones."""
    phases = _phases(types)
    return (
        *_rows(phases.count, phases.entries, phases.moves, largest),
        phases.rates,
        phases.infectivity,
        np.arange(float(largest)) ** exponent if exponent != 1 else np.empty(0),
        np.array([each.susceptibility for each in types]),
    )


@lru_cache(maxsize=4)
def _rows(
    phases: int, entries: tuple[int, ...], moves: tuple[tuple[int, int], ...], largest: int
) -> tuple[Integers, Integers, Integers, Integers]:
    """For each row of cases: those who can make each move, and the rows that follow."""
    counts, advance, enter, ends = occupancies(phases, largest - 1)

    def after(rows: Integers, source: int, target: int) -> Integers:
        for phase in range(source, target):
            rows = advance[rows, phase]
        return rows

    every = np.arange(len(enter), dtype=np.int32)
    infected = np.column_stack([after(enter, 0, x) if x < phases else every for x in entries])
    if moves != tuple((phase, phase + 1) for phase in range(phases)):
        counts = np.column_stack([counts[:, source] for source, _ in moves])
        advance = np.column_stack([after(every, *move) for move in moves])
    return counts, advance, infected, ends


@kernel
def _add_mean(total: Floats, weights: Floats, values: Floats) -> None:
    """Only the states that occur count: an overflow at another would turn the sum into NaN."""
    for first in range(len(total)):
        for infected in range(len(total)):
            for state in range(weights.shape[1]):
                if weights[first, state] != 0:
                    value = values[state, first, infected]
                    total[first, infected] += weights[first, state] * (
                        value if value < HUGE else HUGE
                    )


@kernel
def _sweep(
    movers: Integers,
    moved: Integers,
    infected: Integers,
    ends: Integers,
    rates: Floats,
    infectivity: Floats,
    powers: Floats,
    susceptibility: Floats,
    counts: Integers,
    fewer: Integers,
    rate: float,
    discount: float,
) -> Floats:
    """[susceptibles, type of the one case, type infected]. ``powers`` is I^θ, unless θ is 1."""
    states, types = counts.shape
    # The values of the states of one total lie side by side; only those of the last are kept.
    totals, places = zeros(states, np.int64), zeros(states, np.uint64)
    for state in range(states):
        for t in range(types):
            totals[state] += counts[state, t]
    size = totals[-1] + 1
    room = ends[min(size, len(ends) - 1)]  # for the zeros of a group with nobody left
    for state in range(1, states):
        rows = ends[size - totals[state]]
        if totals[state] == totals[state - 1]:
            places[state] = places[state - 1] + np.uint64(rows)
        room = max(room, np.int64(places[state]) + rows)
    result = zeros((states, types, types))
    hazards, after = empty(types), empty(types, np.uint64)
    for counted in range(types):
        current, last = zeros(room), zeros(room)
        for state in range(1, states):
            if totals[state] > totals[state - 1]:
                current, last = last, current
            at, hazard = places[state], 0.0
            for t in range(types):
                hazards[t] = rate * susceptibility[t] * counts[state, t]
                after[t] = places[fewer[state, t]]
                hazard += hazards[t]
            current[at], gain = 0.0, hazards[counted]
            for row in range(np.uint64(1), np.uint64(ends[size - totals[state]])):
                value, leaving, pressure, later = 0.0, discount, 0.0, gain
                for t in range(types):
                    later += hazards[t] * last[after[t] + np.uint32(infected[row, t])]
                for move in range(len(rates)):
                    moving = rates[move] * movers[row, move]
                    value += moving * current[at + np.uint32(moved[row, move])]
                    leaving += moving
                    pressure += infectivity[move] * movers[row, move]
                if len(powers):
                    pressure = powers[np.uint64(pressure)]
                sojourn = 1 / (leaving + pressure * hazard)  # it need not wait for the last row
                current[at + row] = (value + pressure * later) * sojourn
            for t in range(types):
                result[state, t, counted] = current[at + np.uint32(infected[0, t])]
    return result
