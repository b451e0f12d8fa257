"""What the telework in one measure does to the peak of the large-population limit."""

import logging
import math
from collections.abc import Callable
from statistics import median
from typing import Any

from epilayers.control.telework.bound import Bound, PeakLike, read_bound
from epilayers.control.telework.outcomes import chosen_layer, extent
from epilayers.control.telework.search import QUICK, THOROUGH, Effort, least_step, spread
from epilayers.deterministic.request import Request, Start
from epilayers.deterministic.solution import method_of, solve
from epilayers.model import Model
from epilayers.model.initial import initial_share, initial_start
from epilayers.model.measures import Measure
from epilayers.model.on_site import STRATEGIES, on_site, steps
from epilayers.support.bounds import positive_number
from epilayers.support.errors import InputError
from epilayers.support.progress import counter
from epilayers.support.threads import ordered_map

STARTS = ("uniform", "eigenvector")
# The tolerance while searching, that of the ODE for an answer, and that of the ensemble.
_ROUGH, _FINE, _SAMPLED = 1e-4, 1e-8, 0.005
_ROUGH_ERROR = 0.003  # of a peak, that the time steps leave at the rough tolerance
_NOISE = 0.25  # of a sampled peak's error: about one standard error
_ROUNDING = 1e-5  # a peak that a measure cuts off at its own threshold is not above that
_log = logging.getLogger("epilayers")

Figures = dict[str, float]


class Limits:
    """The limits of one model, for any telework that ``measure`` may have in ``layer``."""

    def __init__(
        self, model: Model, request: Request, end: float, measure: str, layer: str, bound: Bound
    ) -> None:
        self.model, self.layer, self.bound = model, layer, bound
        self.solved: Callable[[int], None] = lambda count: None
        self._request, self._end, self._measure = request, end, measure
        self._known: dict[tuple[bytes, float | None], Figures] = {}  # strategies share some steps

    def figures(self, strategy: str, parameter: float, rough: bool) -> Figures:
        model, law = self._with(strategy, parameter), self.model.layers[self.layer].sizes
        kept = on_site(strategy, parameter, law.largest)[law.probabilities > 0]
        measure, method = model.measures[self._measure], method_of(model, self._request)
        tolerance = {"ensemble": _SAMPLED, "ode": _FINE}.get(method)
        changing = (measure.start, measure.end, measure.duration) != (0, None, None)
        sent = (kept < law.sizes[law.probabilities > 0]).any()
        quick = method == "ode" and not (changing and sent)  # at any tolerance
        if rough and method != "ensemble" and not quick:
            tolerance = _ROUGH
        if (key := (kept.tobytes(), tolerance)) not in self._known:
            self._known[key] = self._solve(model, tolerance)
        return self._known[key]

    def is_sampled(self, strategy: str, parameter: float) -> bool:
        return method_of(self._with(strategy, parameter), self._request) == "ensemble"

    def is_cut_off(self, peak: float) -> bool:
        """Whether the bound is a threshold that starts a measure, and the peak lies right at it."""
        gauge, model = self.model.arrays.disease.gauge, self.model
        starts = (each.thresholds.get("start") for each in model.measures.values())
        counted = gauge(self.bound.stage) if self.bound.stage else model.arrays.disease.infectious
        return math.isclose(peak, self.bound.share, rel_tol=_ROUNDING) and any(
            start.share(model.population) == self.bound.share
            for start in starts
            if start and (gauge(start.stage) == counted).all()
        )

    def _with(self, strategy: str, parameter: float) -> Model:
        measures = dict(self.model.measures)
        rule = {"layer": self.layer, "strategy": strategy, "parameter": float(parameter)}
        measures[self._measure] = measures.get(self._measure, Measure()).replace(telework=rule)
        return self.model.model_copy(update={"measures": measures})

    def _solve(self, model: Model, tolerance: float | None) -> Figures:
        solution = solve(model, self._request.replace(tolerance=tolerance), self._end)
        self.solved(1)
        size, time = solution.trajectory.curve("i").peak()
        peak = solution.trajectory.peak(self.bound.stage)[0] if self.bound.stage else size
        # The stated error is that of the largest shares. A small stage follows them in proportion.
        scale = min(peak / (size or 1), 1)
        error = scale * solution.error
        if tolerance == _ROUGH:
            error += _ROUGH_ERROR * peak - scale * solution.step_error
        return {
            "peak_size": size,
            "peak_time": time,
            self.bound.column: peak,
            "final_size": solution.trajectory.final_size,
            "time_at_home": solution.time_at_home,
            "error": error,
        }


class Peaks:
    """The bounded peak at each step of one strategy."""

    def __init__(self, limits: Limits, strategy: str) -> None:
        self._limits, self._strategy = limits, strategy
        self.rates, self._parameters = steps(limits.model.layers[limits.layer].sizes, strategy)

    def is_sampled(self) -> bool:
        return self._limits.is_sampled(self._strategy, self._parameters[len(self.rates) // 2])

    def value(self, step: int) -> float:
        """The most that the peak may be, so that a dip within the error is none."""
        return sum(self._peak(step, rough=True))

    def enough(self, step: int, target: float) -> bool:
        peak, error = self._peak(step, rough=True)
        if abs(peak - target) <= error:
            peak, error = self._peak(step, rough=False)
        return peak + error <= target or self._limits.is_cut_off(peak)

    def least(self, target: float, effort: Effort = THOROUGH) -> tuple[int, bool]:
        if self.is_sampled():  # a dip in the noise is not worth following
            peak, error = self._peak(len(self.rates) - 1, rough=True)
            effort = QUICK._replace(tie=max(QUICK.tie, _NOISE * error / (peak or 1)))
        return least_step(self.rates, self.value, lambda step: self.enough(step, target), effort)

    def row(self, step: int, rough: bool) -> dict[str, Any]:
        limits, rule = self._limits, (self._strategy, self._parameters[step])
        return extent(limits.model, limits.layer, *rule) | limits.figures(*rule, rough)

    def _peak(self, step: int, rough: bool) -> tuple[float, float]:
        figures = self._limits.figures(self._strategy, self._parameters[step], rough)
        return figures[self._limits.bound.column], figures["error"]


class PeakQuestion:
    """The least telework in ``measure`` that keeps a peak within its bound, checked."""

    def __init__(
        self,
        model: Model,
        draws: list[Model],
        *,
        measure: str | None,
        layer: str | None,
        max_peak: PeakLike | None,
        epsilon: float | None,
        start: Start | None,
        t_max: float | None,
    ) -> None:
        self.measure = _named(model, measure)
        if max_peak is None:
            raise InputError(
                f"measure is {measure!r}; give the share infectious to stay under with --max-peak "
                "(max_peak= in Python), such as 0.03"
            )
        self.bound = read_bound(model, max_peak)
        self._model, self._is_epsilon_given = model, epsilon is not None
        self._end = math.inf if t_max is None else positive_number("t_max", t_max)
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

    def steps(self, draw: Model, strategy: str) -> Peaks:
        return Peaks(self._limits(draw), strategy)

    def tables(
        self, points: int, cores: int, progress: bool
    ) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
        """The rows of ``Telework.curves`` and ``Telework.least``."""
        limits, target = self._limits(self._model), self.bound.share

        def least(peaks: Peaks) -> dict[str, Any]:
            step, reached = peaks.least(target)
            row = peaks.row(step, rough=False)
            return {"strategy": row["strategy"], "target": target, "reached": reached, **row}

        with counter(0, "solution", progress) as limits.solved:  # how many is not known
            every = [Peaks(limits, strategy) for strategy in STRATEGIES]
            if any(peaks.is_sampled() for peaks in every):
                _log.warning(
                    "The limit of this model must be sampled, so the search may take minutes. A "
                    "rate counts as enough only if it is so by more than the error of its peak."
                )
            wanted = [(peaks, step) for peaks in every for step in spread(peaks.rates, points)]
            curves = ordered_map(lambda pair: pair[0].row(pair[1], rough=True), wanted, cores)
            return curves, ordered_map(least, every, cores)

    def _limits(self, model: Model) -> Limits:
        request = self._request
        if not self._is_epsilon_given and model.epsilon is not None:
            request = request.replace(epsilon=model.epsilon)
        return Limits(model, request, self._end, self.measure, self.layer, self.bound)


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
