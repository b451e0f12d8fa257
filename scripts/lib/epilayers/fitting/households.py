"""The exact law of a household's final size, and the likelihood of a study."""

from collections import Counter
from functools import lru_cache

import numpy as np
from scipy.special import comb, xlogy

from epilayers.exact.quadrature import gamma_rule
from epilayers.fitting.problem import MAX_MEMBERS, Study
from epilayers.model import Model
from epilayers.model.arrays import DiseaseArrays
from epilayers.support.arrays import Floats

_COUNTS = np.arange(MAX_MEMBERS + 1)
_WAYS = comb(_COUNTS[:, None], _COUNTS)
_RAREST = 1e-200


def _left(size: int, missed: Floats, weights: Floats) -> Floats:
    """[s, e]: the chance that e of s people are left, over a mixture of chances to be missed."""
    counts = _COUNTS[: size + 1]
    moments = (weights * (1 - missed) ** counts[:, None]) @ (missed[:, None] ** counts)
    return _WAYS[: size + 1, : size + 1] * moments[counts[:, None] - counts, counts]


def _left_by_a_case(size: int, rate: float, disease: DiseaseArrays, route: int) -> Floats:
    """[stage, s, e]: the chance that a case, from the start of a stage on, leaves e of s people.

    A stage and the rest of the course act one after the other, so their matrices multiply.
    """
    nothing = np.eye(size + 1)
    left = np.tile(nothing, (len(disease.stages), 1, 1))
    for stage in np.flatnonzero(disease.infectious | disease.exposed)[::-1]:
        chances = disease.next[0, stage]
        left[stage] = np.tensordot(chances, left, 1) + max(1 - chances.sum(), 0) * nothing
        if pair_rate := rate * disease.infectivity[0, stage, route]:
            period = disease.period(0, stage)
            times, weights = gamma_rule(period.shape, period.stage_rate, pair_rate * size)
            left[stage] = _left(size, np.exp(-pair_rate * times), weights) @ left[stage]
    return left


@lru_cache(maxsize=512)  # a search moves one parameter at a time
def final_size_law(
    susceptibles: int,
    index: int,
    rate: float,
    disease: DiseaseArrays,
    route: int,
    escape: float,
    immune: float = 0.0,
) -> Floats:
    """The chances that 0, 1, … are infected. Cases are taken one at a time, so nothing cancels.

    An index case is like an initial one: its course has an infectious stage. The kinds are alike.
    """
    by_stage = _left_by_a_case(susceptibles, rate, disease, route)
    after_index, after_case = np.tensordot(disease.initial[0], by_stage, 1), by_stage[0]
    one = np.ones(1)
    # A row for each number who can be infected, and a column for each number of them who are left.
    chances = _left(susceptibles, escape * one, one)
    law = np.zeros((susceptibles + 1, susceptibles + 1))
    for taken in range(index + susceptibles + 1):
        if (infected := taken - index) >= 0:  # it is over if every case has had its turn
            rows = _COUNTS[infected : susceptibles + 1]
            law[rows, infected] = chances[rows, rows - infected]
            chances[rows, rows - infected] = 0
        chances = chances @ (after_index if taken < index else after_case)
    return _left(susceptibles, (1 - immune) * one, one)[-1] @ law if immune else law[-1]


class HouseholdTerm:
    """A type of household is its susceptibles and index cases. Each outcome of one is a cell."""

    def __init__(self, study: Study) -> None:
        self._study = study
        seen: Counter[tuple[int, int, int]] = Counter()
        outcomes = zip(study.susceptibles, study.index, study.infected, strict=True)
        for outcome, count in zip(outcomes, study.households, strict=True):
            seen[outcome] += count
        self.types = sorted({outcome[:2] for outcome in seen})
        self.cells = [(s, index, j) for s, index in self.types for j in range(s + 1)]
        self.observed = np.array([seen[cell] for cell in self.cells], float)
        self.type_of = np.array([self.types.index(cell[:2]) for cell in self.cells])
        self.totals = np.bincount(self.type_of, self.observed)[self.type_of]

    def expected(self, model: Model, escape: float) -> Floats:
        layer, (disease, people, *_) = model.layers[self._study.layer], model.arrays
        route, rate = model.arrays.routes.index(self._study.layer), layer.rate
        immune = 0.0 if self._study.screened else people.immune[0]
        laws = [
            final_size_law(
                s,
                index,
                people.susceptibility[0] * rate / max(s + index - 1, 1) ** layer.size_exponent,
                disease,
                route,
                escape,
                immune,
            )
            for s, index in self.types
        ]
        return self.totals * np.concatenate(laws).clip(_RAREST)

    def log_likelihood(self, expected: Floats) -> float:
        """The sum over households of the log of their outcome's chance."""
        return float(self.observed @ np.log(expected / self.totals))

    def residuals(self, expected: Floats) -> Floats:
        """Their squares add up to the deviance."""
        seen = self.observed
        excess = (expected - seen) / np.maximum(seen, 1)
        close = (seen > 0) & (excess > -0.5)  # where log1p keeps the digits
        logs = np.where(close, -seen * np.log1p(excess * close), xlogy(seen, seen / expected))
        return np.sign(seen - expected) * np.sqrt(2 * (logs + expected - seen).clip(0))
