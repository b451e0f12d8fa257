"""The mean count of a report in each step of time. Fits and forecasts both take it from here."""

import datetime
import math
from functools import lru_cache

import numpy as np
from scipy.special import gammainc, gammaincinv

from epilayers.forecasting.epidemic import Epidemic
from epilayers.model.reports import WEEKDAYS, Delay, Report
from epilayers.support.arrays import Floats

# Under a delay, events are counted in short cells of time, and taken for evenly spread in each.
_LEAST_CELLS, _CELLS_A_STEP, _MOST_CELLS = 500, 6, 100_000
_MISSED = 1e-7  # the share of reports whose delay is too long to be followed


class Steps:
    """Steps that are in order and do not overlap. There may be gaps between them."""

    def __init__(self, starts: Floats, lengths: Floats, origin: datetime.date | None) -> None:
        self.starts, self.lengths, self.ends = starts, lengths, starts + lengths
        self._marks, places = np.unique([*starts, *self.ends], return_inverse=True)
        self._opening, self._closing = np.split(places, 2)
        usual, span = float(np.median(lengths)), self.ends[-1] - min(starts[0], 0)
        cells = max(_CELLS_A_STEP, math.ceil(_LEAST_CELLS * usual / max(span, usual)))
        self._cell = max(usual / cells, span / _MOST_CELLS)

        # [step, weekday]: the share of the step that falls on it, and whether the step ends on it.
        self._days, self._last_days = np.zeros((2, len(starts), 7))
        if origin:
            counts = lengths.round().clip(1).astype(int)[:, None]
            first = origin.weekday() + np.floor(starts).astype(int)[:, None]
            later = (np.arange(7) - first) % 7
            self._days = (counts // 7 + (later < counts % 7)) / counts
            self._last_days = 1.0 * (later == (counts - 1) % 7)

    def means(self, report: Report, epidemic: Epidemic) -> Floats:
        return self.reported(report) * self.due(report, epidemic)

    def due(self, report: Report, epidemic: Epidemic) -> Floats:
        """The people whom each step would count, if all were reported."""
        weights, population = (
            epidemic.channels_of(report).sum(0),
            epidemic.solution.model.population,
        )
        assert population
        if report.delay:
            shares = self._delayed(epidemic, weights, report.delay)
        else:
            shares = epidemic.share(weights, self._marks)
        return population * self._by_step(report, shares).clip(0)

    def reported(self, report: Report) -> Floats:
        """The share of them that is reported, with the factor of the weekday."""
        if not report.weekdays:
            return np.full(len(self.starts), report.reporting)
        factors = [report.weekdays.get(day, 1.0) for day in WEEKDAYS]
        return report.reporting * (self.weekdays(report) @ factors)

    def weekdays(self, report: Report) -> Floats:
        """[step, weekday]: the weight of that day's factor."""
        return self._last_days if report.present else self._days

    def chances(self, report: Report, edges: Floats) -> Floats:
        """[step, cell]: what one more person in the report's channel from that cell on adds."""
        arrived = -np.diff(_integrated_chance(self._marks[:, None] - edges, *_law(report.delay)))
        return self._by_step(report, arrived / np.diff(edges)).clip(0)

    def _by_step(self, report: Report, at_marks: Floats) -> Floats:
        return at_marks[self._closing] - (0 if report.present else at_marks[self._opening])

    def _delayed(self, epidemic: Epidemic, weights: Floats, delay: Delay) -> Floats:
        """At each mark, the mean of that share as it was a delay earlier."""
        marks, cell = self._marks, self._cell
        first = min(max(marks[0] - longest(delay), epidemic.beginning), marks[0])
        count = min(math.ceil((marks[-1] - first) / cell), 2 * _MOST_CELLS)
        edges = marks[-1] - cell * np.arange(count, -1, -1)
        shares = epidemic.share(weights, edges)
        chances = lags(*_law(delay), cell, min(count, math.ceil(longest(delay) / cell) + 1))
        arriving = np.convolve(np.diff(shares), chances)[:count]
        return np.interp(marks, edges, shares[0] + np.append(0, arriving.cumsum()))


@lru_cache(maxsize=64)
def longest(delay: Delay | None) -> float:
    return float(gammaincinv(delay.shape, 1 - _MISSED)) * delay.mean / delay.shape if delay else 0.0


@lru_cache(maxsize=64)
def lags(mean: float, shape: float, cell: float, count: int) -> Floats:
    """The chance that a gamma time after an event ends 0, 1, … cells after the event's own."""
    return (
        np.diff(
            _integrated_chance(cell * np.arange(-1, count + 1, dtype=float), mean, shape), 2
        ).clip(0)
        / cell
    )


def _law(delay: Delay | None) -> tuple[float, float]:
    return (delay.mean, delay.shape) if delay else (0.0, 1.0)


def _integrated_chance(time: Floats, mean: float, shape: float) -> Floats:
    """The integral, from 0 to ``time``, of a gamma distribution function."""
    time = time.clip(0)
    if not mean:
        return time
    scaled = time * shape / mean
    return time * gammainc(shape, scaled) - mean * gammainc(shape + 1, scaled)
