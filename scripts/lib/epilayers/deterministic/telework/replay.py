"""Take laws of groups through the steps that the limit has taken, under the forces that it found.

Given the force from outside, a law obeys linear equations. So four laws at a time, in the elements
of a SIMD vector, go through all the steps while they are in the processor's cache. One that is only
a small correction needs few digits, and is extrapolated from few passes.

Few groups ever hold many cases at once. Those that reach a *brim* of cases stand still. When they
are more than a negligible share, the brim is raised and the step is taken again.
"""

import math
from itertools import groupby
from typing import NamedTuple, cast

import numpy as np

from epilayers.deterministic.counts.equations import Chain, sweep_level
from epilayers.deterministic.integrator.weights import ORDER, end_weights
from epilayers.kernels.jit import bare_kernel, subroutine
from epilayers.kernels.references import by_reference
from epilayers.kernels.simd import WIDTH, aligned_table, as_vectors
from epilayers.support.arrays import Floats

_NOTHING = 1e-230  # below any epidemic that is followed, and above what the sweeps add to a state
_RAISE = 2  # cases
_WEIGHTS = [end_weights(1, order) for order in range(ORDER + 1)]
_IN, _OUT = cast(tuple[bool, bool], (np.True_, np.False_))  # literals would be types of their own


class Steps(NamedTuple):
    """Of one layer, between two switches."""

    lengths: Floats  # [step]
    forces: Floats  # [step, pass, Euler step]: from outside the layer
    factor: float  # on the layer's rates


class Term(NamedTuple):
    law: Floats  # [row, susceptibles]: see ``parts``
    rate: float  # of a pair
    share: float  # its size, beside that of the law that it corrects; 1 for such a law


@by_reference
class _Room(NamedTuple):
    """Tables of [state, element], by falling number of susceptibles and then by row."""

    chain: Chain
    state: Floats
    trial: Floats
    moved: Floats


class Replay:
    def __init__(self, chain: Chain, largest: int, tolerance: float) -> None:
        states = int(chain.ends[: largest + 1].sum())
        self._room = _Room(chain, *(aligned_table(states) for _ in range(3)))
        self._ends, self._tolerance = chain.ends, tolerance

    def __call__(self, terms: list[Term], steps: Steps) -> list[Term]:
        """The same terms after these steps."""
        orders, moved = [self._order(term.share) for term in terms], list(terms)
        ranked = sorted(
            range(len(terms)), key=lambda i: (terms[i].rate, orders[i], terms[i].law.shape[1])
        )
        for (rate, order), group in groupby(ranked, lambda i: (terms[i].rate, orders[i])):
            alike = list(group)
            while batch := alike[-WIDTH:]:
                del alike[-WIDTH:]
                laws = self._moved([terms[i] for i in batch], steps.factor * rate, order, steps)
                for element, index in enumerate(batch):
                    width = terms[index].law.shape[1]
                    own = laws[: self._ends[width - 1], :width, element]
                    moved[index] = terms[index]._replace(law=own.copy())
        return moved

    def _order(self, share: float) -> int:
        """The steps are as long as order 7 allows, so each order gains a seventh of the digits.

        Corrections matter less than their size. With one order less, they cost under a tenth of the
        tolerance, in a short spell among very infectious groups as in a long and strict one.
        """
        digits = 1 - math.log(share) / math.log(self._tolerance)
        return ORDER if share >= 1 else max(math.ceil(ORDER * digits) - 1, 1)

    def _moved(self, terms: list[Term], rate: float, order: int, steps: Steps) -> Floats:
        """[row, susceptibles, element], with as many rows as that takes. The last is the widest."""
        ends, size = self._ends, terms[-1].law.shape[1] - 1
        laws = np.zeros((ends[size], size + 1, WIDTH))  # pages that stay unused cost nothing
        errors = np.ones(WIDTH)
        for element, (law, _, share) in enumerate(terms):
            laws[: len(law), : law.shape[1], element] = law
            errors[element] = min(self._tolerance / share, 0.01) / size
        most = int(ends.searchsorted(max(len(term.law) for term in terms)))
        by_cases = np.add.reduceat(abs(laws[1 : ends[most]]).sum(axis=1), ends[:most] - 1)
        from_here = by_cases[::-1].cumsum(axis=0)
        brim = 1 + int((from_here > errors * by_cases.sum(axis=0)).any(axis=1).sum())
        laws[ends[min(brim, size)] : ends[most]] = 0
        given = steps.lengths, steps.forces, _WEIGHTS[order], errors
        return laws[: ends[min(_replay(self._room, laws, brim, float(rate), *given), size)]]


@bare_kernel
def _replay(
    room: _Room,
    laws: Floats,
    brim: int,
    rate: float,
    lengths: Floats,
    forces: Floats,
    weights: Floats,
    errors: Floats,
) -> int:
    """Return the last brim. ``weights`` [pass] extrapolate."""
    state = as_vectors(room.state)
    trial = as_vectors(room.trial)
    moved = as_vectors(room.moved)
    size, step = laws.shape[1] - 1, 0
    while True:
        used = _copy(room, laws, brim, _IN)
        while step < len(lengths):
            for index in range(used):
                trial[index], moved[index] = state[index], 0.0
            for count in range(1, len(weights)):
                for done in range(1, count + 1):
                    force, pace = forces[step, count, done], count / lengths[step]
                    _euler_step(room.chain, trial, size, brim, rate, force, pace)
                for index in range(used):
                    moved[index] += weights[count] * (trial[index] - state[index])
                    trial[index] = state[index]
            if _overflows(room, size, brim, errors):
                break
            for index in range(used):
                state[index] += moved[index]
            step += 1
        _copy(room, laws, brim, _OUT)
        if step == len(lengths):
            return brim
        brim += _RAISE


@subroutine
def _copy(room: _Room, laws: Floats, brim: int, inwards: bool) -> int:
    """Between the laws and the state; return the state's length."""
    size, state, place = laws.shape[1] - 1, room.state, 0
    for susceptible in range(size, -1, -1):
        for row in range(room.chain.ends[min(size - susceptible, brim)]):
            for element in range(WIDTH):
                if inwards:
                    state[place, element] = laws[row, susceptible, element]
                else:
                    laws[row, susceptible, element] = state[place, element]
            place += 1
    return place


@subroutine
def _euler_step(
    chain: Chain, trial: Floats, size: int, brim: int, rate: float, force: float, pace: float
) -> None:
    start, zero = 0, 0.0 * trial[0]  # it makes vectors, so the plain ODE's sweep serves
    for susceptible in range(size, -1, -1):
        end = start + chain.ends[min(size - susceptible, brim)]
        rows = chain.ends[min(size - susceptible, brim - 1)]
        here, fewer = trial[start:], trial[end:]
        inside, outside = susceptible * rate, zero + susceptible * force
        sweep_level(chain, here, fewer, rows, inside, outside, zero + pace, susceptible > 0)
        start = end


@subroutine
def _overflows(room: _Room, size: int, brim: int, errors: Floats) -> bool:
    """Whether too many groups are at the brim once the step is taken."""
    ends, state, moved = room.chain.ends, room.state, room.moved
    for element in range(WIDTH if brim <= size else 0):
        place, cases, still = 0, 0.0, 0.0
        for susceptible in range(size, -1, -1):
            place += 1  # the row without a case
            for count in range(1, min(size - susceptible, brim) + 1):
                groups = 0.0
                for _ in range(ends[count] - ends[count - 1]):
                    groups += abs(state[place, element] + moved[place, element])
                    place += 1
                cases += count * groups
                still += groups if count == brim else 0.0
        if still > errors[element] * cases + _NOTHING:
            return True
    return False
