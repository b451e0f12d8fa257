"""The maximum of the likelihood: least squares on deviance residuals, from several starts.

The dispersions are nearly independent of the rest, so they are maximised apart, in turns.
"""

from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.optimize import least_squares, minimize_scalar
from scipy.stats import qmc

from epilayers.fitting.likelihood import Likelihood
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError
from epilayers.support.progress import counter
from epilayers.support.seeds import derive_seed
from epilayers.support.threads import ordered_map

Item = TypeVar("Item")
Result = TypeVar("Result")

SAME = 0.05  # log-likelihoods that differ by less belong to the same maximum
UNIFORM_PRECISION = 12.0  # of a position about which the data say nothing
_ROUGH_DISPERSION = 2.0  # forgiving, for a start that is far off
_TRIAL_TOLERANCE = 1e-4  # of the limit, where it only has to rank starts and come near a maximum
CURVE_STEP, _EXACT_STEP = 2e-5, 1e-8  # of a difference; the limit is solved only to a tolerance
_GAIN = 50  # a tolerance is relative to half the deviance, which is about this much
_NEAR = 1000  # times the gain: a squared change in the residuals, over which slopes still hold
_MAX_STEPS, _MAX_TURNS = 100, 6
# SciPy's first step is no longer than the start's distance from 0. From a start near 0 it would
# gain too little to go on, and report success. So SciPy sees the cube shifted by this much.
_OFFSET = 0.25


class Work(NamedTuple):
    """How a fit is run. Only the seed bears on its result."""

    seed: int
    cores: int
    progress: bool

    def map(
        self, function: Callable[[Item], Result], items: Iterable[Item], unit: str
    ) -> list[Result]:
        items = list(items)
        with counter(len(items), unit, self.progress) as advance:

            def counted(item: Item) -> Result:
                result = function(item)
                advance(1)
                return result

            return ordered_map(counted, items, self.cores)

    def rng(self, *names: str | int) -> np.random.Generator:
        return np.random.default_rng(derive_seed(self.seed, *names))

    def sobol(self, dimensions: int, *names: str | int) -> qmc.Sobol:
        return qmc.Sobol(max(dimensions, 1), rng=self.rng(*names))


class Point(NamedTuple):
    position: Floats
    value: float  # the log-likelihood
    precision: Floats  # Gauss and Newton's curvature, in the coordinates that were free
    converged: bool = True


def maximise(
    likelihood: Likelihood, start: Floats, held: Collection[int] = (), tolerance: float = 1e-6
) -> Point:
    """The nearest maximum over the coordinates that are not ``held``."""
    position, apart = start.clip(0, 1), [i for i in likelihood.apart if i not in held]
    point = Point(position, likelihood.at(position), np.zeros((len(start), len(start))))
    for _ in range(_MAX_TURNS if np.isfinite(point.value) else 0):
        dispersions = likelihood.dispersions(point.position)
        point = _least_squares(likelihood, point.position, held, dispersions, tolerance)
        if not apart:
            return point
        before, point = point.value, _best_dispersions(likelihood, point, apart)
        if point.value - before < 1e5 * tolerance:  # a further turn would gain far less still
            return point
    return point._replace(converged=False)


def maxima(likelihood: Likelihood, work: Work) -> list[Point]:
    """Where each start ends, the best first. If no two agree on it, there are more starts."""
    count, named = likelihood.problem.starts, len(likelihood.names)
    sobol, forgiving = (
        work.sobol(named, "starts"),
        np.full(len(likelihood.series), _ROUGH_DISPERSION),
    )

    coarse = likelihood.coarser(_TRIAL_TOLERANCE)

    def rough(position: Floats) -> float:
        return coarse.log(coarse.expected(position), forgiving)

    def climb(start: Floats) -> Point:
        point = _least_squares(coarse, start, (), forgiving, 1e-3)
        point = _best_dispersions(coarse, point, likelihood.apart)
        if coarse is not likelihood:
            point = maximise(coarse, point.position, tolerance=1e-4)
        return maximise(likelihood, point.position)

    found: list[Point] = []
    for _ in range(3):
        design = np.full((2 ** (4 * count * named - 1).bit_length(), likelihood.size), 0.5)
        design[:, :named] = sobol.random(len(design))
        values = np.array(work.map(rough, design, " trials"))
        chosen = [row for row in np.argsort(-values, kind="stable") if np.isfinite(values[row])]
        found += work.map(climb, design[chosen[:count]], " starts")
        found.sort(key=lambda point: -point.value)
        if len(found) > 1 and found[1].value > found[0].value - SAME:
            break
    if not found:
        raise InputError(
            f"no values within the ranges give a curve: {coarse.failure or likelihood.failure}"
        )
    return [polished(likelihood, found[0].position), *found[1:]]


def polished(likelihood: Likelihood, start: Floats) -> Point:
    """A maximum to as many digits as the likelihood has."""
    point = maximise(likelihood, start, tolerance=1e-9 if likelihood.curve else 1e-15)
    ends = point.position.round()
    snapped = np.where(abs(point.position - ends) < 1e-7, ends, point.position)
    value = likelihood.at(snapped)
    return point._replace(position=snapped, value=value) if value > point.value - 1e-4 else point


def covariance(point: Point, free: list[int]) -> Floats:
    """Of these coordinates given the others, in the normal law that is nearest at the point."""
    precision = point.precision[np.ix_(free, free)] + UNIFORM_PRECISION * np.eye(len(free))
    values, vectors = np.linalg.eigh(precision)
    return (vectors / values.clip(UNIFORM_PRECISION)) @ vectors.T


def slopes(
    function: Callable[[Floats], Floats], position: Floats, free: list[int], step: float
) -> Floats:
    """[output, coordinate], by a difference towards the inside of the cube."""
    here = function(position)
    columns = np.zeros((len(here), len(free)))
    for column, index in enumerate(free):
        for change in (step, -step):
            moved = position.copy()
            moved[index] += change
            if 0 <= moved[index] <= 1 and np.isfinite(there := function(moved)).all():
                columns[:, column] = (there - here) / change
                break
    return columns


class _ArrivedError(Exception):
    """Carries the coordinates and the slopes out of SciPy's loop."""


class _Descent:
    """Stops least squares once a further step would gain under ``gain``, by the latest slopes.

    SciPy itself would take that step, and then compute the slopes again, which is most of the work.
    """

    def __init__(
        self, residuals: Callable[[Floats], Floats], slopes: Callable[[Floats], Floats], gain: float
    ) -> None:
        self._residuals, self._slopes, self._gain = residuals, slopes, gain
        self._latest: tuple[Floats, Floats] | None = None  # residuals, and the slopes there

    def residuals(self, coordinates: Floats) -> Floats:
        found = self._residuals(coordinates)
        if self._latest and ((found - self._latest[0]) ** 2).sum() < min(_NEAR * self._gain, 1):
            self._stop_if_close(coordinates, found, self._latest[1])
        return found

    def slopes(self, coordinates: Floats) -> Floats:
        self._latest = self._residuals(coordinates), self._slopes(coordinates)
        self._stop_if_close(coordinates, *self._latest)
        return self._latest[1]

    def _stop_if_close(self, coordinates: Floats, residuals: Floats, slopes: Floats) -> None:
        explained = slopes @ np.linalg.lstsq(slopes, residuals, rcond=None)[0]
        if explained @ explained / 2 < self._gain:
            raise _ArrivedError(coordinates, slopes)


def _least_squares(
    likelihood: Likelihood,
    start: Floats,
    held: Collection[int],
    dispersions: Floats,
    tolerance: float,
) -> Point:
    precision = np.zeros((len(start), len(start)))
    free = [index for index in range(len(start)) if index not in (*likelihood.apart, *held)]
    inside = start[free].clip(1e-9, 1 - 1e-9) + _OFFSET
    step = CURVE_STEP if likelihood.curve else _EXACT_STEP

    def placed(coordinates: Floats) -> Floats:
        position = start.copy()
        position[free] = coordinates - _OFFSET
        return position

    def residuals(position: Floats) -> Floats:
        return likelihood.residuals(position, dispersions)

    if not free or not np.isfinite(residuals(placed(inside))).all():
        return Point(start, likelihood.at(start), precision)
    descent = _Descent(
        lambda coordinates: residuals(placed(coordinates)),
        lambda coordinates: slopes(residuals, placed(coordinates), free, step),
        _GAIN * tolerance,
    )
    try:
        with np.errstate(all="ignore"):  # SciPy divides by the slope of a parameter without effect
            found = least_squares(
                descent.residuals,
                inside,
                descent.slopes,
                bounds=(_OFFSET, _OFFSET + 1),
                ftol=tolerance,
                xtol=step / 1000,
                max_nfev=_MAX_STEPS,
            )
    except _ArrivedError as arrival:
        coordinates, jacobian = arrival.args
        precision[np.ix_(free, free)] = jacobian.T @ jacobian
        return Point(placed(coordinates), likelihood.at(placed(coordinates)), precision)
    # Against an end of its range, a coordinate is held in by the slope and not by the curvature.
    at_end = abs(found.x - _OFFSET - 0.5) > 0.5 - 1e-4
    precision[np.ix_(free, free)] = found.jac.T @ found.jac + np.diag(found.grad**2 * at_end)
    return Point(placed(found.x), likelihood.at(placed(found.x)), precision, found.status > 0)


def _best_dispersions(likelihood: Likelihood, point: Point, indices: Iterable[int]) -> Point:
    expected, position = likelihood.expected(point.position), point.position.copy()

    def loss(place: float, index: int) -> float:
        position[index] = place
        return -likelihood.log(expected, likelihood.dispersions(position))

    for index in indices:
        options = {"xatol": 2e-5}
        found = minimize_scalar(loss, None, (0, 1), (index,), "bounded", options=options)
        least, position[index] = min((found.fun, found.x), *((loss(x, index), x) for x in (0, 1)))
        point = point._replace(position=position, value=-float(least))
    return point
