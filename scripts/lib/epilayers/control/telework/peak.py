"""What the telework in one measure does to the peak of the large-population limit."""

import logging
from collections.abc import Callable
from functools import cache
from statistics import median
from typing import Any

from epilayers.control.telework.outcomes import chosen_layer, extent
from epilayers.control.telework.search import QUICK, THOROUGH, Effort, least_step, spread
from epilayers.deterministic.request import Request, Start
from epilayers.deterministic.solution import method_of, solve
from epilayers.model import Model
from epilayers.model.initial import initial_share, initial_start
from epilayers.model.measures import Measure
from epilayers.model.on_site import STRATEGIES, steps
from epilayers.support.bounds import positive_number
from epilayers.support.errors import InputError
from epilayers.support.progress import counter
from epilayers.support.threads import ordered_map

STARTS = ("uniform", "eigenvector")
_ROUGH, _SAMPLED = 1e-4, 0.005  # tolerances of the ODE while searching, and of the ensemble
_CLOSE = 0.003  # a rough peak this near the target, relatively, is solved again in full
_ROUNDING = 1e-5  # a peak that the measure cuts off at its own threshold is not above that
_log = logging.getLogger("epilayers")


class Peaks:
    """The limits of a model when ``measure`` has each step of a strategy in ``layer``."""

    def __init__(
        self,
        model: Model,
        request: Request,
        measure: str,
        layer: str,
        strategy: str,
        solved: Callable[[int], None] = lambda count: None,
    ) -> None:
        self._model, self._measure, self._layer, self._strategy = model, measure, layer, strategy
        self._request, self._solved = request, solved
        self.rates, self._parameters = steps(model.layers[layer].sizes, strategy)
        self._figures = cache(self._solve)
        starts = (each.thresholds.get("start") for each in model.measures.values())
        self._levels = [start.share(model.population) for start in starts if start]

    def is_sampled(self) -> bool:
        return method_of(self._at(len(self.rates) // 2), self._request) == "ensemble"

    def value(self, step: int) -> float:
        """The most that the peak may be, so that a dip within the error is none."""
        figures = self._figures(step, True)
        return figures["peak_size"] + figures["error"]

    def enough(self, step: int, target: float) -> bool:
        figures = self._best(step, rough=abs(self.value(step) / target - 1) > _CLOSE)
        is_threshold = (
            abs(figures["peak_size"] / target - 1) <= _ROUNDING and target in self._levels
        )
        return is_threshold or figures["peak_size"] + figures["error"] <= target

    def least(self, target: float, effort: Effort = THOROUGH) -> tuple[int, bool]:
        effort = QUICK if self.is_sampled() else effort
        return least_step(self.rates, self.value, lambda step: self.enough(step, target), effort)

    def row(self, step: int, rough: bool) -> dict[str, Any]:
        amount = extent(self._model, self._layer, self._strategy, self._parameters[step])
        return amount | self._best(step, rough)

    def _best(self, step: int, rough: bool) -> dict[str, float]:
        """A sampled solution is not made again."""
        return self._figures(step, rough or method_of(self._at(step), self._request) == "ensemble")

    def _at(self, step: int) -> Model:
        parameter, measures = float(self._parameters[step]), dict(self._model.measures)
        rule = {"layer": self._layer, "strategy": self._strategy, "parameter": parameter}
        measure = measures.get(self._measure, Measure())
        measures[self._measure] = measure.replace(telework=rule)
        return self._model.model_copy(update={"measures": measures})

    def _solve(self, step: int, rough: bool) -> dict[str, float]:
        model, request = self._at(step), self._request
        measure = model.measures[self._measure]
        if method_of(model, request) == "ensemble":
            request = request.replace(tolerance=_SAMPLED)
        elif rough and step and (measure.start, measure.end, measure.duration) != (0, None, None):
            request = request.replace(tolerance=_ROUGH)  # the plain ODE is quick at any tolerance
        solution = solve(model, request)
        self._solved(1)
        size, time = solution.trajectory.curve("i").peak()
        return {
            "peak_size": size,
            "peak_time": time,
            "final_size": solution.trajectory.final_size,
            "time_at_home": solution.time_at_home,
            "error": 2 * solution.standard_error + solution.truncation_error,
        }


class PeakQuestion:
    """The least telework in ``measure`` that keeps the peak at ``target``, checked."""

    def __init__(
        self,
        model: Model,
        measure: str | None,
        layer: str | None,
        max_peak: float | None,
        epsilon: float | None,
        start: Start | None,
        draws: list[Model],
    ) -> None:
        self.measure, self.target = _named(model, measure), _checked_peak(max_peak, measure)
        self._model, self._is_epsilon_given = model, epsilon is not None
        own = model.measures.get(self.measure, Measure()).telework
        if own and layer not in (None, own.layer):
            raise InputError(
                f"layer is {layer!r}, but measures.{measure}.telework thins {own.layer}; change "
                "the measure, or leave the layer out"
            )
        self.layer = chosen_layer(model, own.layer if own else layer)
        if start not in (None, *STARTS):
            raise InputError(f"start is {start!r}; it must be {' or '.join(STARTS)}")
        self._request = Request(
            epsilon=_epsilon(model, epsilon, start, draws), start=start or model.start or "uniform"
        )
        if not model.measures:
            _log.warning(
                "The model has no measures, so this telework is in force from time 0 and never "
                "ends. For one that starts and ends, add it under measures."
            )

    def steps(self, model: Model, strategy: str, **options: Any) -> Peaks:
        """For the question's own model, or for one of its draws."""
        request = self._request
        if not self._is_epsilon_given and model.epsilon is not None:
            request = request.replace(epsilon=model.epsilon)
        return Peaks(model, request, self.measure, self.layer, strategy, **options)

    def tables(
        self, points: int, cores: int, progress: bool
    ) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
        """The rows of ``Telework.curves`` and ``Telework.least``."""

        def least(peaks: Peaks) -> dict[str, Any]:
            step, reached = peaks.least(self.target)
            row = peaks.row(step, rough=False)
            return {"strategy": row["strategy"], "target": self.target, "reached": reached, **row}

        with counter(0, "solution", progress) as solved:  # how many is not known
            every = [self.steps(self._model, strategy, solved=solved) for strategy in STRATEGIES]
            if any(peaks.is_sampled() for peaks in every):
                _log.warning(
                    "The limit of this model must be sampled, so the search may take minutes. A "
                    "rate counts as enough only if it is so by more than the error of its peak."
                )
            wanted = [(peaks, step) for peaks in every for step in spread(peaks.rates, points)]
            curves = ordered_map(lambda pair: pair[0].row(pair[1], rough=True), wanted, cores)
            return curves, ordered_map(least, every, cores)


def _epsilon(model: Model, given: float | None, start: str | None, draws: list[Model]) -> float:
    """A model that an earlier release fitted has no ε, though its draws do."""
    drawn = [draw.epsilon for draw in draws if draw.epsilon]
    if given is not None or model.epsilon is not None or not drawn:
        return initial_share(model, given, start)
    _log.warning(
        "The model has no epsilon, so it starts from the median of the draws, %.3g, and each draw "
        "from its own epsilon. The start is %r; --start (start= in Python) should be the fit's.",
        median(drawn),
        initial_start(model, start),
    )
    return median(drawn)


def _named(model: Model, measure: str | None) -> str:
    """A model without measures is given one. In any other, an unknown name is a slip."""
    if not model.measures and isinstance(measure, str | None):
        return measure or "telework"
    if not isinstance(measure, str) or measure not in model.measures:
        fault = (
            "max_peak needs a measure" if measure is None else f"no measure is called {measure!r}"
        )
        raise InputError(
            f"{fault}; name the one whose telework is sought with --measure (measure= in Python): "
            f"{', '.join(model.measures) or 'any name will do, as the model has none'}"
        )
    return measure


def _checked_peak(max_peak: float | None, measure: str | None) -> float:
    if max_peak is None:
        raise InputError(
            f"measure is {measure!r}; give the share infectious to stay under with --max-peak "
            "(max_peak= in Python), such as 0.03"
        )
    if (target := positive_number("max_peak", max_peak)) >= 1:
        raise InputError(f"max_peak is {target:g}; it is a share of people, above 0 and below 1")
    return target
