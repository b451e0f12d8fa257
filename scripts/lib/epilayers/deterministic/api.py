"""The large-population limit and the parsimonious reduction, as tables."""

import logging
import math
import reprlib
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from epilayers.deterministic.course import Course
from epilayers.deterministic.reduction import contact_rate, reduced_outcomes, uniform_model
from epilayers.deterministic.request import Method, Request, Start
from epilayers.deterministic.solution import solve
from epilayers.exact.reproduction import growth_rate, warn_of_measures, warn_unless_plain
from epilayers.model import ModelLike, as_model
from epilayers.support.arrays import Floats
from epilayers.support.bounds import MAX_POINTS, positive_number, whole_number
from epilayers.support.errors import InputError

_COLUMNS = ("s", "i", "e", "r", "cumulative")
_OVER = 1e-6  # the cases that are left at the end of the table, as a share of the peak


def limit(
    model: ModelLike,
    *,
    epsilon: float = 0.001,
    t_max: float | None = None,
    points: int | None = None,
    times: Any = None,
    start: Start = "uniform",
    method: Method = "auto",
    tolerance: float | None = None,
    population: int = 10_000,
    runs: int = 2000,
    seed: int = 0,
    progress: bool = False,
) -> pd.DataFrame:
    """``t, s, i, e, r, cumulative`` at ``points`` (201) even times, to ``t_max`` or the end.

    ``times``, in any order, replaces both.

    All are shares of the whole population: ``r`` includes the model's ``immune``, and
    ``cumulative`` is the share ever infected.

    At time 0 a share ``epsilon`` is infectious, and ``start`` says who they are:

    - "uniform": people chosen at random among those who are not immune.
    - "eigenvector": those of an outbreak from a single case.
    - "simulated": the same, averaged over ``runs`` simulations among ``population`` people.
    - "published": the edge-based model's approximate start.

    ``method`` is "ode" (whole gamma shapes), "moments" (any shapes, and large groups), "ensemble"
    (any model; it samples groups from ``seed``), "edge-based", or "auto" to choose among the first
    three. ``tolerance`` is the accuracy of the shares: by default 1e-8, or 1e-6 for a model beyond
    the ODE, or for the ensemble a standard error of 5e-4.

    ``attrs`` holds the ``final_size``, ``peak_size`` and ``peak_time`` of the whole epidemic,
    whatever the grid, with the ``method`` used, the ensemble's largest ``standard_error`` and the
    moments' estimated ``truncation_error``. A model with measures adds ``start_NAME``, ``end_NAME``
    and ``time_at_home``, until the last wave has faded, and ``in_force``: (name, start, end) of
    every spell, with an infinite end if it has none.
    """
    model = as_model(model)
    if times is not None:
        if t_max is not None or points is not None:
            raise InputError("times is given with t_max or points; it replaces both")
        times = _times(times)
    points = whole_number("points", 201 if points is None else points, 2, MAX_POINTS)
    end = None if t_max is None else positive_number("t_max", t_max)
    request = Request(
        epsilon=epsilon,
        start=start,
        method=method,
        tolerance=tolerance,
        population=population,
        runs=runs,
        seed=seed,
    )
    warn_unless_plain(model)
    course, used, error, timetable, truncation = solve(model, request, progress)
    if tolerance and max(error, truncation) > 3 * tolerance:
        logging.getLogger("epilayers").warning(
            "The error of this solution may be %.2g, which is over the tolerance %g.",
            max(error, truncation),
            tolerance,
        )
    if times is None:
        times = np.linspace(0, end or _rounded_up(faded(course)), points)
    rising, order = np.unique(times, return_inverse=True)
    shares = course.at(rising)
    table = pd.DataFrame({"t": times, **{key: shares[key][order] for key in _COLUMNS}})
    peak_size, peak_time = course.peak()
    table.attrs.update(final_size=course.final_size, peak_size=peak_size, peak_time=peak_time)
    table.attrs.update(method=used, standard_error=error, truncation_error=truncation)
    if timetable:
        table.attrs.update(timetable.summary(faded(course)))
    return table


def reduce(
    model: ModelLike, *, t_max: float, epsilon: float = 0.001, points: int = 201
) -> pd.DataFrame:
    """The reduction from a share ``epsilon`` infectious, at even times to ``t_max``.

    The columns are ``t, s, e, i, r, cumulative``, as for ``limit``. ``attrs`` holds its
    ``contact_rate``, ``final_size`` and ``peak_size``.
    """
    model = as_model(model)
    warn_unless_plain(model)
    warn_of_measures(model)
    rate = growth_rate(model)
    table = limit(uniform_model(rate, model), epsilon=epsilon, t_max=t_max, points=points)
    outcomes = reduced_outcomes(rate, model, epsilon)._asdict()
    table.attrs = {"contact_rate": contact_rate(rate, model), **outcomes}
    return table[["t", "s", "e", "i", "r", "cumulative"]]


def _times(given: Any) -> Floats:
    times = np.atleast_1d(np.asarray(given, object))
    numbers = times.ndim == 1 and all(
        isinstance(time, Real) and not isinstance(time, bool) and 0 <= float(time) < math.inf
        for time in times
    )
    if not (numbers and 0 < len(times) <= MAX_POINTS):
        raise InputError(
            f"times is {reprlib.repr(given)}; it must be 1 to {MAX_POINTS:,} finite numbers, "
            "from 0 up"
        )
    return times.astype(float)


def faded(course: Course) -> float:
    """When the last wave has faded."""
    return course.falls_to(_OVER * course.peak()[0], with_exposed=True)


def _rounded_up(time: float) -> float:
    """To two digits."""
    unit = 10.0 ** (math.floor(math.log10(time)) - 1)
    return math.ceil(time / unit) * unit
