"""Step control: whether a step is accurate enough, where it meets a threshold, and what comes next.

None of this depends on the system, so it is compiled once for all of them.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epilayers.deterministic.curve import first_exit
from epilayers.deterministic.integrator.weights import MIDDLE_ERROR, ORDER, POWERS, WHOLE
from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.references import by_reference
from epilayers.support.arrays import Floats, Integers

EXTINCT = 1e-200  # fewer cases than this share never come back
_ROUNDING = 2e-12  # of a share, after extrapolation
_STEEPEST = 1e-4  # the most that a fall of the cases within a step can shrink its allowed error
_OWN_SIZE = 1e-3  # times the tolerance: a relative error that is small enough in any unknown
# A whole tail is followed to this share of the most cases, with errors in proportion to no more
# than this many times those that are left.
_FAINT, _TAIL = 1e-7, 300

PROGRESS = np.dtype(
    [
        ("tolerance", "f8"),
        ("inflow", "f8"),  # the most that imports can add to the cases in a unit of time
        ("end", "f8"),
        ("time", "f8"),
        ("step", "f8"),  # the length to try next
        ("most", "f8"),  # of the cases since the rates last changed
        ("scale", "f8"),  # the share to which errors are held in proportion
        ("shares", "i8"),  # see ``Norm``
        ("taken", "i8"),  # steps in this call
        ("gauge", "i8"),  # the one that reaches a level at ``end``
        ("side", "i8"),  # −1 for its lower level, 1 for its upper, 0 if none does
        ("may_return", "?"),
        ("whole_tail", "?"),  # whether the time at which the epidemic fades must be accurate
        ("stale", "?"),  # whether what the system derives from its state is out of date
        ("over", "?"),
    ],
    align=True,
)


@by_reference
class Work(NamedTuple):
    progress: Any  # one of PROGRESS
    state: Floats
    trial: Floats  # [index, element]: a state in each column, and then the lengths of their steps
    change: Floats  # [index]: of the state over the step
    errors: Floats  # [index], for the unknowns in the norm
    starts: Integers  # [channel], and one past the last: the ``Readout``, as sparse rows
    places: Integers
    weights: Floats
    offsets: Floats
    values: Floats  # [channel]: at the start of the step
    gains: Floats  # [channel, pass and Euler step]
    sums: Floats  # [row, channel]: the weights of the cases, the transient, and then each gauge
    levels: Floats  # [gauge, lower or upper]
    times: Floats  # [step]: its end
    pieces: Floats  # [step, channel, power]
    piece: Floats  # [power]: of one gauge
    noted: Integers  # the unknowns of which every Euler step's value is kept
    notes: Floats  # [noted, step, pass, Euler step]: those values


@inline
def _dot(weights: Floats, values: Floats) -> float:
    total = 0.0
    for index in range(len(weights)):
        total += weights[index] * values[index]
    return total


@subroutine
def _read(work: Work) -> float:
    """Work out the channels' ``values`` from the state; return the share of cases."""
    for channel in range(len(work.values)):
        value = work.offsets[channel]
        for entry in range(work.starts[channel], work.starts[channel + 1]):
            value += work.weights[entry] * work.state[work.places[entry]]
        work.values[channel] = value
    return _dot(work.sums[0], work.values)


@subroutine
def begin_step(work: Work) -> tuple[float, float]:
    """Its length, and how many times its cases are fewer than those that set the error allowed."""
    at = work.progress[0]
    length = min(at.step, at.end - at.time)
    cases = max(_read(work), at.inflow * length, EXTINCT)
    at.most = max(0.0 if at.may_return else at.most, cases)
    at.scale = min(at.most, _TAIL * cases) if at.whole_tail else at.most
    return length, at.scale / cases


@inline
def note_gains(work: Work, element: int, slot: int) -> None:
    """Note how far one of the trial states has moved each channel."""
    for channel in range(len(work.values)):
        gain = 0.0
        for entry in range(work.starts[channel], work.starts[channel + 1]):
            place = work.places[entry]
            gain += work.weights[entry] * (work.trial[place, element] - work.state[place])
        work.gains[channel, slot] = gain


@subroutine
def judge(work: Work, length: float) -> tuple[bool, float]:
    """Whether a step is within the tolerance, and the length that would about meet it."""
    at, error = work.progress[0], 0.0
    allowed, own = (at.tolerance + _ROUNDING) * at.scale, max(_OWN_SIZE * at.tolerance, _ROUNDING)
    if at.may_return:  # what returns is the cases at the step's end, which may be far fewer
        left = 0.0
        for channel in range(len(work.values)):
            left += work.sums[0, channel] * (
                work.values[channel] + _dot(WHOLE, work.gains[channel])
            )
        allowed *= min(max(left / at.scale, _STEEPEST), 1.0)
    for index in range(len(work.errors)):
        bound = allowed if index < at.shares else allowed * ORDER / length
        error += abs(work.errors[index]) / (bound + own * abs(work.state[index]))
    # An error within the step is not handed on, so it need not be as small while cases are few,
    # unless a threshold is to be located.
    weight = math.sqrt(at.most)
    for gauge in range(len(work.levels)):
        weight = 1.0 if work.levels[gauge, 0] > 0 or work.levels[gauge, 1] < 1 else weight
    for channel in range(len(work.values)):
        within = abs(_dot(MIDDLE_ERROR, work.gains[channel])) * weight
        size = abs(work.values[channel]) + abs(work.offsets[channel])
        error = max(error, within / (allowed + own * size))
    growth = 0.85 * error ** (-1 / ORDER)
    return error <= 1, length * (min(growth, 4.0) if growth > 0.2 else 0.2)  # NaN shortens it too


@subroutine
def meets_level(work: Work, length: float) -> bool:
    """Keep a step's polynomials. If a gauge reaches a level in it, make that the ``end``."""
    at = work.progress[0]
    pieces = work.pieces[at.taken]
    for channel in range(len(pieces)):
        pieces[channel, 0] = work.values[channel]
        for power in range(ORDER):
            pieces[channel, power + 1] = _dot(POWERS[power], work.gains[channel])
    if at.side:  # this step leads up to it
        return False
    for gauge in range(len(work.levels)):
        for power in range(ORDER + 1):
            work.piece[power] = 0.0
            for channel in range(len(pieces)):
                work.piece[power] += work.sums[2 + gauge, channel] * pieces[channel, power]
        elapsed, side = first_exit(work.piece, work.levels[gauge, 0], work.levels[gauge, 1])
        time = max(at.time + elapsed * length, np.nextafter(at.time, np.inf))
        if side and (time < at.end or not at.side):
            at.end, at.gauge, at.side = min(time, at.end), gauge, side
    return at.side != 0


@subroutine
def finish_step(work: Work, length: float, proposed: float) -> bool:
    """Move the clock on; say whether the run has come to its end, or the epidemic has."""
    at = work.progress[0]
    work.times[at.taken] = at.time = at.end if length == at.end - at.time else at.time + length
    at.step = proposed if length == at.step else at.step
    at.taken += 1
    cases, transient = _read(work), _dot(work.sums[1], work.values)
    at.over = cases < EXTINCT and transient < _ROUNDING
    faint = min(at.tolerance, _FAINT) if at.whole_tail else at.tolerance
    at.over |= transient < faint * at.most and not at.may_return
    at.over &= at.inflow == 0
    return at.over or at.time == at.end
