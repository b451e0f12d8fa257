"""The life of a case, from infection to recovery.

Each case carries one clock, which rings at a bound on the case's rate of infecting. When it rings,
the true rates of that moment choose a route, or nobody (thinning). Onset and recovery are events
only where the infectious are ``counted``: for sublinear rates.

Nobody is made immune in advance. Given the past, the immune are a uniform choice among the people
whom no contact has reached, so ``is_immune`` decides when one does. Until then a person counts as
susceptible; an immune person then leaves the susceptibles like a case, but carries no clock.
"""

from typing import NamedTuple

import numpy as np

from epilayers.kernels.calendar import Calendar, Clock, clear, set_clock
from epilayers.kernels.jit import inline
from epilayers.kernels.random import State, below
from epilayers.kernels.references import by_reference
from epilayers.model.history import Period
from epilayers.simulation.cases import INITIAL, Cases

_AWAITS_ONSET = -1.0

# What a clock's record holds of its case. The bound is the clock's rate, or _AWAITS_ONSET.
CASE_FIELDS = [("recovery", float), ("bound", float)]


@by_reference
class Setup(NamedTuple):
    """A run, but for its rates and its groups."""

    population: int
    initial: int
    immune: int
    sublinear: bool
    latent: Period  # of shape 0 without latency
    infectious: Period


@inline
def start_run(setup: Setup, calendar: Calendar) -> None:
    clear(calendar, setup.infectious.stage_rate * setup.initial)


@inline
def is_recovery(calendar: Calendar, clock: Clock, counted: bool | np.bool_) -> bool | np.bool_:
    """Whether a clock that rings marks its case's recovery. The caller must then free it."""
    own = calendar.clocks[clock]
    return counted and own.time >= own.recovery and own.bound >= 0


@inline
def is_onset(calendar: Calendar, clock: Clock, counted: bool | np.bool_) -> bool | np.bool_:
    """Likewise for its onset. Any other ring is a possible contact."""
    return counted and calendar.clocks[clock].bound == _AWAITS_ONSET


@inline
def is_immune(setup: Setup, reached: int, cases: int, state: State) -> bool:
    """Whether the next person to be reached is immune. An initial case never is."""
    hidden = setup.immune - (reached - cases)
    if hidden == 0 or cases < setup.initial:
        return False
    return below(state, setup.population - reached) < hidden


@inline
def start_case(
    cases: Cases,
    case: int,
    calendar: Calendar,
    clock: Clock,
    counted: bool | np.bool_,
    now: float,
    onset: float,
    period: float,
) -> bool:
    """Return whether a contact is to be scheduled. If not, the clock has been set to the onset."""
    cases.onset[np.uint64(case)], cases.recovery[np.uint64(case)] = onset, onset + period
    calendar.clocks[clock].recovery = onset + period
    if counted and now < onset:
        calendar.clocks[clock].bound = _AWAITS_ONSET
        set_clock(calendar, clock, onset)
        return False
    return True


@inline
def schedule_contact(
    calendar: Calendar,
    clock: Clock,
    counted: bool | np.bool_,
    bound: float,
    start: float,
    wait: float,
) -> None:
    """Set a case's clock to its next possible contact after ``start``, if it recovers later.

    ``wait`` is a standard exponential.
    """
    calendar.clocks[clock].bound = bound
    time, recovery = start + wait / bound, calendar.clocks[clock].recovery
    otherwise = recovery if counted else np.inf
    set_clock(calendar, clock, time if time < recovery else otherwise)


@inline
def record_infection(cases: Cases, case: int, now: float, route: int, infector: int) -> None:
    cases.infection[case] = now
    cases.layer[case] = route
    cases.infector[case] = -1 if route == INITIAL else infector
