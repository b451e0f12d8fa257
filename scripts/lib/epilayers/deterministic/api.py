"""The large-population limit and the parsimonious reduction, as tables."""

import math

import numpy as np
import pandas as pd

from epilayers.deterministic.course import Course
from epilayers.deterministic.reduction import contact_rate, reduced_outcomes, uniform_model
from epilayers.deterministic.request import Method, Request, Start
from epilayers.deterministic.solution import solve
from epilayers.exact.reproduction import growth_rate, warn_unless_plain
from epilayers.model import ModelLike, as_model
from epilayers.support.bounds import MAX_POINTS, positive_number, whole_number

_OVER = 1e-6  # the cases that are left at the end of the table, as a share of the peak


def limit(
    model: ModelLike,
    *,
    epsilon: float = 0.001,
    t_max: float | None = None,
    points: int = 201,
    start: Start = "uniform",
    method: Method = "auto",
    tolerance: float | None = None,
    population: int = 10_000,
    runs: int = 2000,
    seed: int = 0,
    progress: bool = False,
) -> pd.DataFrame:
    """``t, s, i, e, r, cumulative`` at ``points`` even times, to ``t_max`` or the epidemic's end.

    All are shares of the whole population: ``r`` includes the model's ``immune``, and
    ``cumulative`` is the share ever infected.

    At time 0 a share ``epsilon`` is infectious, and ``start`` says who they are:

    - "uniform": people chosen at random among those who are not immune.
    - "eigenvector": those of an outbreak from a single case.
    - "simulated": the same, averaged over ``runs`` simulations among ``population`` people.
    - "published": the edge-based model's approximate start.

    ``method`` is "ode", "ensemble" (any gamma shapes; it samples groups from ``seed``),
    "edge-based", or "auto" to choose between the first two. ``tolerance`` is the accuracy of the
    shares: by default 1e-8, or for the ensemble a standard error of 5e-4.

    ``attrs`` holds the ``final_size``, ``peak_size`` and ``peak_time`` of the whole epidemic,
    whatever the grid, with the ``method`` used and its largest ``standard_error``.
    """
    model = as_model(model)
    points = whole_number("points", points, 2, MAX_POINTS)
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
    course, used, error = solve(model, request, progress)
    times = np.linspace(0, end or _end(course), points)
    table = pd.DataFrame({"t": times, **course.at(times)})[["t", "s", "i", "e", "r", "cumulative"]]
    peak_size, peak_time = course.peak()
    table.attrs.update(final_size=course.final_size, peak_size=peak_size, peak_time=peak_time)
    table.attrs.update(method=used, standard_error=error)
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
    rate = growth_rate(model)
    table = limit(uniform_model(rate, model), epsilon=epsilon, t_max=t_max, points=points)
    outcomes = reduced_outcomes(rate, model, epsilon)._asdict()
    table.attrs = {"contact_rate": contact_rate(rate, model), **outcomes}
    return table[["t", "s", "e", "i", "r", "cumulative"]]


def _end(course: Course) -> float:
    """When the epidemic is over, rounded up to two digits."""
    time = course.falls_to(_OVER * course.peak()[0], with_exposed=True)
    unit = 10.0 ** (math.floor(math.log10(time)) - 1)
    return math.ceil(time / unit) * unit
