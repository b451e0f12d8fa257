"""The large-population limit and the parsimonious reduction, as tables."""

import logging
import math
import reprlib
from numbers import Real
from typing import Any, cast

import numpy as np
import pandas as pd

from epilayers.deterministic.driver import Solution
from epilayers.deterministic.reduction import contact_rate, reduced_outcomes, uniform_model
from epilayers.deterministic.request import Method, Request, Start
from epilayers.deterministic.solution import solve
from epilayers.exact.reproduction import growth_rate, warn_of_measures, warn_unless_plain
from epilayers.model import Model, ModelLike, as_model
from epilayers.model.initial import initial_share, initial_start
from epilayers.model.spells import time_attrs
from epilayers.support.arrays import Floats
from epilayers.support.bounds import MAX_POINTS, positive_number, whole_number
from epilayers.support.errors import InputError

_POPULATION = 10_000  # of the simulated start, for a model without one
_MISSED = 3  # times a tolerance that was asked for: an error that is worth a warning
_ROUGH = 0.01  # and one that is, whatever the method


def limit(
    model: ModelLike,
    *,
    epsilon: float | None = None,
    t_max: float | None = None,
    points: int | None = None,
    times: Any = None,
    start: Start | None = None,
    method: Method = "auto",
    tolerance: float | None = None,
    population: int | None = None,
    runs: int = 2000,
    seed: int = 0,
    progress: bool = False,
) -> pd.DataFrame:
    """``t, s, i, e, r, cumulative`` at ``points`` (201) even times, to ``t_max`` or the end.

    ``times``, in any order, replaces both. A model with imports needs ``t_max`` or ``times``.

    All are shares of the whole population: ``r`` includes the immune and any stage after the
    infectious ones, and ``cumulative`` is the share ever infected. Stages, kinds or imports add
    ``cumulative_KIND``, as a share of that kind, ``in_STAGE`` and ``entered_STAGE``.

    At time 0 a share ``epsilon`` is infectious, and ``start`` says who they are. Both default to
    the model's, or else to 0.001 and "uniform".

    - "uniform": people chosen at random among those who are not immune.
    - "eigenvector": those of an outbreak from a single case.
    - "simulated": the same, averaged over ``runs`` simulations among ``population`` people.
    - "published": the edge-based model's approximate start.

    ``method`` is "ode" (a latent and an infectious period of whole shapes), "moments" (any stages
    and kinds), "ensemble" (any model; it samples groups from ``seed``), "edge-based", or "auto" to
    choose among the first three. ``tolerance`` is the accuracy that it aims at: by default 1e-8, or
    1e-6 for a model beyond the plain ODE, or for the ensemble a standard error of 5e-4.

    ``attrs`` describes the whole epidemic, whatever the grid; with imports, up to the last time:

    - ``final_size``, ``peak_size`` and ``peak_time``; with stages or kinds, ``final_size_KIND``,
      ``entered_STAGE``, ``peak_STAGE`` and ``peak_time_STAGE``.
    - ``epsilon``, ``start`` and ``method`` as used, and the stated ``error`` of any share. That
      includes four times the ensemble's ``standard_error``, and the moments' ``truncation_error``.
    - With measures, ``start_NAME``, ``end_NAME``, ``time_at_home`` and ``doses``, until the last
      wave has faded, and ``in_force``: (name, start, end) of every spell, with an infinite end if
      it has none.
    """
    model = as_model(model)
    if times is not None:
        if t_max is not None or points is not None:
            raise InputError("times is given with t_max or points; it replaces both")
        times = _times(times)
    points = whole_number("points", 201 if points is None else points, 2, MAX_POINTS)
    if t_max is not None:
        times = np.linspace(0, positive_number("t_max", t_max), points)
    if population is None:
        population = model.population if start == "simulated" and model.population else _POPULATION
    request = Request(
        epsilon=initial_share(model, epsilon, start),
        start=cast(Start, initial_start(model, start)),
        method=method,
        tolerance=tolerance,
        population=population,
        runs=runs,
        seed=seed,
        progress=progress,
    )
    warn_unless_plain(model)
    end = max(times.max(), 1e-9) if model.import_rate and times is not None else math.inf
    solution = solve(model, request, end)
    _warn_if_rough(solution, tolerance)
    if times is None:
        times = np.linspace(0, _rounded_up(solution.end), points)
    table = pd.DataFrame({"t": times, **solution.trajectory.at(times, _added_columns(model))})
    table.attrs.update(_figures(solution), epsilon=request.epsilon, start=request.start)
    table.attrs.update(time_attrs(model))
    return table


def reduce(
    model: ModelLike, *, t_max: float, epsilon: float | None = None, points: int = 201
) -> pd.DataFrame:
    """The reduction from a share ``epsilon`` infectious, at even times to ``t_max``.

    The start and the columns ``t, s, e, i, r, cumulative`` are as for ``limit``. ``attrs`` holds
    its ``contact_rate``, ``final_size`` and ``peak_size``. It takes only the papers' disease.
    """
    model = as_model(model)
    base = model.replace(measures={})
    base.require_simple("the reduction")
    warn_unless_plain(model)
    warn_of_measures(model)
    rate, epsilon = growth_rate(base), initial_share(base, epsilon)
    uniform = uniform_model(rate, base)
    table = limit(uniform, epsilon=epsilon, start=model.start, t_max=t_max, points=points)
    outcomes = reduced_outcomes(rate, base, 0.0 if model.start == "eigenvector" else epsilon)
    table.attrs = {
        "contact_rate": contact_rate(rate, base),
        **outcomes._asdict(),
        **time_attrs(base),
    }
    return table[["t", "s", "e", "i", "r", "cumulative"]]


def _shown_stages(model: Model) -> tuple[str, ...]:
    """None for the papers' model in its own keys, whose stages are e and i."""
    plain = model.arrays.is_simple and not (model.stages or model.kinds)
    return () if plain else model.arrays.disease.stages


def _added_columns(model: Model) -> tuple[str, ...]:
    by_stage = (f"{what}_{stage}" for what in ("in", "entered") for stage in _shown_stages(model))
    return (*(f"cumulative_{kind}" for kind in model.kinds), *by_stage)


def _figures(solution: Solution) -> dict[str, Any]:
    model, trajectory = solution.model, solution.trajectory
    found: dict[str, Any] = {"final_size": trajectory.final_size}
    found["peak_size"], found["peak_time"] = trajectory.curve("i").peak()
    last = trajectory.at(trajectory.knots[-1:], _added_columns(model))
    for kind in model.kinds:
        found[f"final_size_{kind}"] = float(last[f"cumulative_{kind}"][0])
    for stage in _shown_stages(model):
        found[f"entered_{stage}"] = float(last[f"entered_{stage}"][0])
        found[f"peak_{stage}"], found[f"peak_time_{stage}"] = trajectory.peak(stage)
    for key in ("method", "error", "standard_error", "truncation_error"):
        found[key] = getattr(solution, key)
    return found | (solution.summary() if model.measures else {})


def _warn_if_rough(solution: Solution, tolerance: float | None) -> None:
    log, aimed_at = (
        logging.getLogger("epilayers"),
        max(solution.standard_error, solution.truncation_error),
    )
    if tolerance and aimed_at > _MISSED * tolerance:
        log.warning(
            "The error of this solution may be %.2g, which is over the tolerance %g.",
            solution.error,
            tolerance,
        )
    elif not tolerance and solution.error > _ROUGH:
        log.warning("The shares of this solution may be wrong by as much as %.2g.", solution.error)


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


def _rounded_up(time: float) -> float:
    """To two digits."""
    unit = 10.0 ** (math.floor(math.log10(time)) - 1)
    return math.ceil(time / unit) * unit
