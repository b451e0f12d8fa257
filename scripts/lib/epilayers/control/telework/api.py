"""How much telework brings the reproduction number or the peak down to a target, by strategy."""

from typing import Any, Literal

import pandas as pd

from epilayers.control.telework.bound import PeakLike
from epilayers.control.telework.curves import (
    POINTS,
    Telework,
    add_intervals,
    each_warning_once,
    reproduction_curves,
)
from epilayers.control.telework.outcomes import chosen_layer, outcome, teleworked
from epilayers.exact.reproduction import warn_unless_plain
from epilayers.model import ModelLike, as_model
from epilayers.model.draws import MAX_DRAWS, read_draws
from epilayers.support.bounds import MAX_CORES, MAX_POINTS, positive_number, whole_number
from epilayers.support.errors import InputError

__all__ = ["Telework", "chosen_layer", "outcome", "telework", "teleworked"]


@each_warning_once()
def telework(
    model: ModelLike,
    *,
    layer: str | None = None,
    target: float | None = None,
    points: int | None = None,
    progress: bool = False,
    outbreak_probability: bool = False,
    measure: str | None = None,
    max_peak: PeakLike | None = None,
    epsilon: float | None = None,
    start: Literal["uniform", "eigenvector"] | None = None,
    draws: Any = None,
    max_draws: int | None = None,
    cores: int = 1,
    t_max: float | None = None,
) -> Telework:
    """Compare the linear, sublinear and cap strategies in one layer, by default "workplace".

    ``curves`` has up to ``points`` (101) attainable rates per strategy. ``least`` has the lowest of
    all attainable rates at which R_I is at most ``target`` (1), with no measure in force.
    ``outbreak_probability`` adds that column to both, with NaN where it has no formula.

    With ``measure`` and ``max_peak``, the telework is that measure's, and ``least`` has the lowest
    rate that keeps the share infectious of the limit at most ``max_peak``, by more than its
    ``error``; where that is not ``reached``, the rate of the lowest peak. ``epsilon`` and ``start``
    are those of ``limit``, by default the model's, and ``points`` is 21. In a model without
    measures, the telework lasts from time 0 for ever. ``max_peak`` may bound one stage, as in
    ``{"hospital": 0.0005}``, and counts people from 1 up if the model has a population. The limit
    stops at ``t_max``, which a model with imports needs.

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
        points = 21 if for_peak else POINTS
    points = whole_number("points", points, 2, MAX_POINTS)
    if max_draws is None:
        max_draws = 40 if for_peak else MAX_DRAWS
    max_draws = whole_number("max_draws", max_draws, 1, MAX_POINTS)
    drawn = [] if draws is None else read_draws(model, draws, max_draws)
    if not for_peak:
        _refuse("needs max_peak", epsilon=epsilon, start=start, t_max=t_max)
        target = positive_number("target", 1.0 if target is None else target)
        return reproduction_curves(
            model, layer, target, points, outbreak_probability, drawn, cores, progress
        )
    from epilayers.control.telework.peak import PeakQuestion

    reason = "is for the reproduction number, and does not go with max_peak"
    _refuse(reason, target=target, outbreak_probability=outbreak_probability or None)
    warn_unless_plain(model)
    asked: dict[str, Any] = {"epsilon": epsilon, "start": start, "t_max": t_max}
    question = PeakQuestion(model, drawn, measure=measure, layer=layer, max_peak=max_peak, **asked)
    stage, target = question.bound
    curves, least = question.tables(points, cores, progress)
    add_intervals(least, drawn, question.steps, target, cores, progress)
    tables = pd.DataFrame(curves), pd.DataFrame(least)
    return Telework(question.layer, target, *tables, question.measure, stage)


def _refuse(reason: str, **given: Any) -> None:
    for name, value in given.items():
        if value is not None:
            raise InputError(f"{name} is {value!r}, but it {reason}")
