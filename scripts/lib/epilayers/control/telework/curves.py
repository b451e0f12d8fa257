"""How much telework brings the reproduction number or the peak down to a target, by strategy."""

import logging
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import pandas as pd

from epilayers.control.telework.draws import Draw, Steps, over_draws, read_draws
from epilayers.control.telework.outcomes import (
    Reproductions,
    chosen_layer,
    least_telework,
    outcome,
    teleworked,
)
from epilayers.control.telework.search import QUICK
from epilayers.exact import risk
from epilayers.exact.reproduction import warn_of_measures, warn_unless_plain
from epilayers.model import Model, ModelLike, as_model
from epilayers.model.on_site import STRATEGIES, spread_steps
from epilayers.support.bounds import MAX_CORES, MAX_POINTS, positive_number, whole_number
from epilayers.support.errors import InputError
from epilayers.support.progress import progress_bar

__all__ = ["Telework", "chosen_layer", "outcome", "telework", "teleworked"]

Tables = tuple[list[dict[str, Any]], list[dict[str, Any]]]  # the rows of curves and of least
_log = logging.getLogger("epilayers")


@dataclass(frozen=True)
class Telework:
    """Both tables have the columns ``strategy``, ``parameter`` (α, δ or c), ``telework_rate``,
    ``sent_home``, ``reproduction_number``, ``final_size``, ``share_general``, ``share_<layer>``.
    For a ``measure``, ``peak_size``, ``peak_time`` and ``time_at_home`` replace R and the shares.

    ``telework_rate`` is the share of people with no contact in the layer, those who were alone
    already included; ``sent_home`` is the share who leave their group.
    """

    layer: str
    target: float  # R, or the peak
    curves: pd.DataFrame
    least: pd.DataFrame  # a row per strategy, with ``target`` and whether it is ``reached``
    measure: str | None = None


@contextmanager
def _each_warning_once() -> Iterator[None]:
    """A search solves hundreds of similar models."""
    seen: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        new = record.msg not in seen
        seen.add(record.msg)
        return new

    _log.addFilter(is_new)
    try:
        yield
    finally:
        _log.removeFilter(is_new)


@_each_warning_once()
def telework(
    model: ModelLike,
    *,
    layer: str | None = None,
    target: float | None = None,
    points: int | None = None,
    progress: bool = False,
    outbreak_probability: bool = False,
    measure: str | None = None,
    max_peak: float | None = None,
    epsilon: float | None = None,
    start: Literal["uniform", "eigenvector"] | None = None,
    draws: Any = None,
    max_draws: int | None = None,
    cores: int = 1,
) -> Telework:
    """Compare the linear, sublinear and cap strategies in one layer, by default "workplace".

    ``curves`` has up to ``points`` (101) attainable rates per strategy. ``least`` has the lowest of
    all attainable rates at which R_I is at most ``target`` (1), with no measure in force.
    ``outbreak_probability`` adds that column to both, with NaN where it has no formula.

    With ``measure`` and ``max_peak``, the telework is that measure's, and ``least`` has the lowest
    rate that keeps the share infectious of the limit at most ``max_peak``; where that is not
    ``reached``, the rate of the lowest peak. ``epsilon`` and ``start`` are those of ``limit``, and
    ``points`` is 21. In a model without measures, the telework lasts from time 0 for ever.

    ``draws`` is a fit, or its draws as a CSV file or DataFrame. It adds to ``least`` the
    ``median`` least rate, its 95% interval (``low``, ``high``) and the ``safe_rate``, which
    suffices in 95% of the draws. They are infinite where no rate is enough; ``reached_share`` is
    the share of draws in which one is. Up to ``max_draws`` are used: 1,000, or 40 for a peak.
    """
    model = as_model(model)
    cores = whole_number("cores", cores, 1, MAX_CORES)
    if draws is None:
        _refuse("needs draws", max_draws=max_draws)
    for_peak = measure is not None or max_peak is not None
    if points is None:
        points = 21 if for_peak else 101
    points = whole_number("points", points, 2, MAX_POINTS)
    if max_draws is None:
        max_draws = 40 if for_peak else 1000
    max_draws = whole_number("max_draws", max_draws, 1, MAX_POINTS)
    drawn = [] if draws is None else read_draws(model, draws, max_draws)
    warn_unless_plain(model)
    steps_of: Callable[..., Steps]
    if for_peak:
        from epilayers.control.telework.peak import PeakQuestion

        reason = "is for the reproduction number, and does not go with max_peak"
        _refuse(reason, target=target, outbreak_probability=outbreak_probability or None)
        question = PeakQuestion(model, measure, layer, max_peak, epsilon, start)
        measure, name, target = question.measure, question.layer, question.target
        curves, least = question.tables(points, drawn, cores, progress)
        steps_of = question.steps
    else:
        _refuse("needs max_peak", epsilon=epsilon, start=start)
        name = chosen_layer(model, layer)
        target = positive_number("target", 1.0 if target is None else target)
        warn_of_measures(model)
        curves, least = _tables(model, name, target, points, outbreak_probability, progress)
        steps_of = partial(_reproductions, layer=name)
    if drawn:
        for row in least:
            own = partial(steps_of, strategy=row["strategy"])
            row |= over_draws(drawn, own, target, cores, progress)
        _warn_unless_fitted(least)
    return Telework(name, target, pd.DataFrame(curves), pd.DataFrame(least), measure)


def _reproductions(draw: Draw, layer: str, strategy: str) -> Reproductions:
    return Reproductions(draw.model, layer, strategy)


def _warn_unless_fitted(least: list[dict[str, Any]]) -> None:
    def is_inside(row: dict[str, Any]) -> bool:
        rate = row["telework_rate"] if row["reached"] else math.inf
        return row["low"] - QUICK.resolution <= rate <= row["high"] + 1e-9

    if not all(map(is_inside, least)):
        _log.warning(
            "The model's own least telework lies outside the interval of the draws. Is it the "
            "fitted model, which `epilayers fit --out` writes?"
        )


def _tables(
    model: Model, name: str, target: float, points: int, with_risk: bool, progress: bool
) -> Tables:
    law = model.layers[name].sizes
    wanted = [(each, x) for each in STRATEGIES for x in spread_steps(law, each, points)]

    def complete(row: dict[str, Any]) -> dict[str, Any]:
        if not with_risk:
            return row
        chance = risk.outbreak_probability(
            teleworked(model, name, row["strategy"], row["parameter"])
        )
        return {**row, "outbreak_probability": float("nan") if chance is None else chance}

    with progress_bar(len(wanted), "step", progress) as bar:
        curves = []
        for strategy, parameter in wanted:
            curves.append(complete(outcome(model, name, strategy, parameter)))
            bar.update()
    return curves, [complete(least_telework(model, name, each, target)) for each in STRATEGIES]


def _refuse(reason: str, **given: Any) -> None:
    for name, value in given.items():
        if value is not None:
            raise InputError(f"{name} is {value!r}, but it {reason}")
