"""How the course of one infection shows in the counts, and the covariance that follows.

A patient is counted on the day of admission, and in a bed on every day of the stay. So a weighted
sum of the counts is a sum, over infections, of what each course adds to it: something on entering
a stage, and something on leaving it. Infections are Poisson to first order, so the covariance of
such sums is their mean product for one course, times the number of infections (Campbell's theorem).
One backward pass over the stages gives the means, and one forward pass the products.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import matmul_toeplitz

from epilayers.forecasting.steps import lags
from epilayers.model.arrays import ModelArrays
from epilayers.model.reports import Report
from epilayers.support.arrays import Floats


class Counted(NamedTuple):
    """One series, on even cells of time."""

    report: Report
    chances: Floats  # [row, cell]: see ``Steps.chances``
    reported: Floats  # [row]: the share that is reported
    weights: Floats  # [row, sum]


class Courses:
    """Those of one kind of people."""

    def __init__(self, arrays: ModelArrays, kind: int, series: list[Counted], cell: float) -> None:
        disease, names, self._cell = arrays.disease, arrays.people.kinds, cell
        self._disease, self._kind = disease, kind
        self._shape = series[0].chances.shape[1], series[0].weights.shape[1]
        self._series = [x for x in series if not x.report.kinds or names[kind] in x.report.kinds]

    def effect(self) -> Floats:
        """[cell, sum]: the mean of what an infection in that cell adds."""
        return self._to_come(self._gains(1.0))[0][0]

    def covariance(self, infections: Floats) -> Floats:
        """[sum, sum], beyond each count's own Poisson variance, for these infections by cell.

        Where only a share is reported, the same people are taken to be reported in every count.
        """
        entering, leaving = self._flows(infections)
        on_entry, on_exit = gains = self._gains(0.5)
        from_entry, after_exit = self._to_come(gains)
        total = (
            _products(entering, from_entry)
            - _products(entering, from_entry - on_entry)
            + _products(leaving, on_exit + after_exit)
            - _products(leaving, after_exit)
        )
        for each in self._series:
            stages, scaled = self._stages(each.report), each.weights * each.reported[:, None] ** 0.5
            if each.report.present:
                total -= _products(each.chances @ (entering - leaving)[stages].sum(axis=0), scaled)
            else:
                total -= _products(entering[stages].sum(axis=0), each.chances.T @ scaled)
        return total

    def _stages(self, report: Report) -> np.ndarray:
        if report.present:
            return self._disease.gauge(report.present)
        stages = np.array(self._disease.stages)
        return np.asarray(stages == (report.entering or stages[0]))

    def _gains(self, power: float) -> Floats:
        """[on entry or on exit, stage, cell, sum], with the reported share to that power."""
        gains = np.zeros((2, len(self._disease.stages), *self._shape))
        for each in self._series:
            gain = each.chances.T @ (each.weights * each.reported[:, None] ** power)
            gains[0, self._stages(each.report)] += gain
            gains[1, self._stages(each.report)] -= gain * bool(each.report.present)
        return gains

    def _to_come(self, gains: Floats) -> tuple[Floats, Floats]:
        """[stage, cell, sum]: the mean gain from entering a stage on, and after leaving it."""
        from_entry, after_exit = gains[0].copy(), np.zeros_like(gains[0])
        for stage in reversed(range(len(from_entry))):
            after_exit[stage] = np.tensordot(self._disease.next[self._kind, stage], from_entry, 1)
            from_entry[stage] += self._later(stage, (gains[1, stage] + after_exit[stage])[::-1])[
                ::-1
            ]
        return from_entry, after_exit

    def _flows(self, infections: Floats) -> tuple[Floats, Floats]:
        """[stage, cell]: the people who enter, and those who leave."""
        entering, leaving = np.zeros((2, len(self._disease.stages), len(infections)))
        entering[0] = infections
        for stage in range(len(entering)):
            leaving[stage] = self._later(stage, entering[stage])
            entering += np.outer(self._disease.next[self._kind, stage], leaving[stage])
        return entering, leaving

    def _later(self, stage: int, values: Floats) -> Floats:
        """Convolved, along the first axis, with the time that is spent in the stage."""
        mean, shape = self._disease.mean[self._kind, stage], self._disease.shape[stage]
        if mean == np.inf or not values.any():
            return np.zeros_like(values)
        chances = lags(float(mean), float(shape), self._cell, len(values))
        return matmul_toeplitz((chances, np.zeros(len(values))), values)


def _products(weights: Floats, vectors: Floats) -> Floats:
    """The sum of each vector's outer product with itself, times its weight."""
    flat = vectors.reshape(weights.size, -1)
    return (flat.T * weights.ravel()) @ flat
