"""Take extrapolated implicit Euler steps of any system. Stiff rates do not shorten them.

A system is a named tuple whose class has been given to ``register``. Its own module compiles

    @bare_kernel
    def _advance(system, work):
        advance(system, work)

so that the cached kernel follows edits to that module.
"""

from collections.abc import Callable
from typing import Any

from numba.extending import overload

from epilayers.deterministic.integrator.control import (
    Work,
    begin_step,
    finish_step,
    judge,
    meets_level,
    note_gains,
)
from epilayers.deterministic.integrator.passes import begin_passes, begin_turn, end_turn, pass_of
from epilayers.deterministic.integrator.weights import ENDS_ERROR, ORDER
from epilayers.kernels.jit import INLINED, inline
from epilayers.kernels.simd import WIDTH, as_vectors
from epilayers.support.arrays import Floats

Function = Callable[..., Any]
_SYSTEMS: dict[type, tuple[Function, Function, Function]] = {}


def register(
    system: type,
    euler_step: Function,
    outgrown: Function | None = None,
    repack: Function | None = None,
) -> None:
    """Say how a class of system moves. All three are compiled helpers.

    ``euler_step(system, state, step)`` moves a state on in place. It gets SIMD vectors for floats.
    A step of 0 brings whatever is derived from the state up to date.

    A system whose unknowns come and go gives the other two. ``outgrown(system, state, change,
    slack)`` says whether a step needed more of them, where errors may be ``slack`` times as large
    as at the height of the epidemic. ``repack(system, state, spare)`` lays the state out for the
    next step, and returns its length.
    """
    _SYSTEMS[system] = euler_step, outgrown or _never_outgrown, repack or _whole_length


@inline
def _never_outgrown(system: Any, state: Floats, change: Floats, slack: float) -> bool:
    return False


@inline
def _whole_length(system: Any, state: Floats, spare: Floats) -> int:
    return len(state)


def _by_system(position: int) -> Function:
    """One of the registered functions, chosen by its first argument as a kernel compiles."""

    def either(system: Any, *others: Any) -> Any:
        return _SYSTEMS[type(system)][position](system, *others)

    @overload(either, jit_options=INLINED)
    def _(system, *others):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN002, ANN202
        chosen = _SYSTEMS[system.instance_class][position]
        return lambda system, *others: chosen(system, *others)

    return either


_euler_step, _outgrown, _repack = map(_by_system, range(3))


@inline
def advance(system: Any, work: Work) -> None:
    """Take steps until the run ends, or as many as ``work.times`` has room for."""
    at, state, change = work.progress[0], work.state, work.change
    if at.stale:
        for index in range(len(change)):
            change[index] = 0.0
        _outgrown(system, state, change, 1.0)
    used, stopped = _repack(system, state, change), False
    while not stopped and at.taken < len(work.times) and at.time + at.step > at.time:
        length, slack = begin_step(work)
        _passes(system, work, length, used)
        accurate, proposed = judge(work, length)
        if not accurate:
            at.step = proposed
            continue
        # A step that needed more unknowns is taken again, and so is one that passed a level.
        if not _outgrown(system, state, change, slack):
            if meets_level(work, length):
                continue
            for index in range(used):
                state[index] += change[index]
            stopped = finish_step(work, length, proposed)
        used = _repack(system, state, change)


@inline
def _passes(system: Any, work: Work, step: float, used: int) -> None:
    """Extrapolate the ``change`` of state and its ``errors``; note every Euler step's ``gains``."""
    state, trial, change, errors = work.state, work.trial, work.change, work.errors
    at = work.progress[0]
    vectors = as_vectors(trial)
    begin_passes(state, trial, change, used)
    for index in range(len(errors)):
        errors[index] = 0.0
    for turn in range(0 if at.stale else 1, ORDER + 1):
        begin_turn(trial, step, turn)
        _euler_step(system, vectors, vectors[-1])
        if turn == 0:
            at.stale = False
            for index in range(used):
                state[index] = trial[index, 0]
            continue
        for element in range(WIDTH):
            count, done = pass_of(element, turn)
            note_gains(work, element, count * (ORDER + 1) + done)
            for note in range(len(work.noted)):
                work.notes[note, at.taken, count, done] = trial[work.noted[note], element]
            if done == count:
                for index in range(len(errors)):
                    errors[index] += ENDS_ERROR[count] * (trial[index, element] - state[index])
        end_turn(state, trial, change, used, turn)
