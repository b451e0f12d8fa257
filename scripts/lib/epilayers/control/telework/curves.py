"""The strategies' curves and least rates, and how they are found for the reproduction number."""

import logging
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from epilayers.control.telework.draws import Steps, over_draws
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
from epilayers.model import Model
from epilayers.model.on_site import STRATEGIES, spread_steps
from epilayers.support.display import Displayed
from epilayers.support.progress import progress_bar

POINTS = 101
Tables = tuple[list[dict[str, Any]], list[dict[str, Any]]]  # the rows of curves and of least
_log = logging.getLogger("epilayers")


@dataclass(frozen=True)
class Telework(Displayed):
    """Both tables have the columns ``strategy``, ``parameter`` (α, δ or c), ``telework_rate``,
    ``sent_home``, ``reproduction_number``, ``final_size``, ``share_general``, ``share_<layer>``.
    For a ``measure``, ``peak_size``, ``peak_time``, ``time_at_home`` and ``error`` replace R and
    the shares. A bound on a ``stage`` adds ``peak_<stage>``, and ``error`` is then that of it.

    ``telework_rate`` is the share of the layer's members with no contact in it, those who were
    alone already included; ``sent_home`` is the share of them who leave their group. If not
    everyone is a member, the column ``members`` has the share of people who are.
    """

    layer: str
    target: float  # R, or the peak
    curves: pd.DataFrame
    least: pd.DataFrame  # a row per strategy, with ``target`` and whether it is ``reached``
    measure: str | None = None
    stage: str | None = None  # whose peak is bounded; None for all the infectious

    @property
    def bounded(self) -> str:
        """The column that the target bounds."""
        return f"peak_{self.stage or 'size'}" if self.measure else "reproduction_number"


@contextmanager
def each_warning_once() -> Iterator[None]:
    """A search solves hundreds of similar models.

    It also chooses their tolerance and states their error, so it drops the limit's advice on that.
    """
    seen: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        new = record.msg not in seen
        seen.add(record.msg)
        return new and "tolerance" not in str(record.msg)

    _log.addFilter(is_new)
    try:
        yield
    finally:
        _log.removeFilter(is_new)


@each_warning_once()
def reproduction_curves(
    model: Model,
    layer: str | None = None,
    target: float = 1.0,
    points: int = POINTS,
    with_risk: bool = False,
    drawn: Sequence[Model] = (),
    cores: int = 1,
    progress: bool = False,
) -> Telework:
    """The answer for R. It needs the formulas alone, so no edit to a solver makes it stale."""
    name = chosen_layer(model, layer)
    warn_unless_plain(model)
    warn_of_measures(model)
    curves, least = _tables(model, name, target, points, with_risk, progress)
    add_intervals(least, drawn, partial(Reproductions, layer=name), target, cores, progress)
    return Telework(name, target, pd.DataFrame(curves), pd.DataFrame(least))


def add_intervals(
    least: list[dict[str, Any]],
    drawn: Sequence[Model],
    steps_of: Callable[..., Steps],
    target: float,
    cores: int,
    progress: bool,
) -> None:
    if not drawn:
        return
    for row in least:
        own = partial(steps_of, strategy=row["strategy"])
        row |= over_draws(list(drawn), own, target, cores, progress)
    _warn_unless_fitted(least)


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
