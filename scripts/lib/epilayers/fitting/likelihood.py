"""The likelihood of a problem, at positions in the unit cube of its estimated parameters.

A position holds the ``names``, and then a coordinate for each weekday but the first.
"""

import copy
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from epilayers.fitting.curve import CurveTerm, NoisyLimitError
from epilayers.fitting.households import HouseholdTerm
from epilayers.fitting.problem import OF_OBSERVATION, Problem
from epilayers.model import Model
from epilayers.model.numbers import with_numbers
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError

_WEEKDAY_SPAN = 20.0  # of the log of a weekday's factor over the first's
_Numbers = tuple[tuple[str, float], ...]


class Expected(NamedTuple):
    households: Floats
    cases: Floats


class Widening(NamedTuple):
    """Noise beyond the negative binomial law, as variances of the residuals of the cases."""

    factor: float  # in every direction
    directions: Floats  # [row, direction], orthonormal
    variances: Floats  # a further factor in each of those


class Likelihood:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.bounds = problem, problem.bounds
        self.names = [name for name, each in self.bounds.items() if each.varies]
        self.study = HouseholdTerm(problem.households) if problem.households else None
        self.curve = CurveTerm(problem.cases, problem.model) if problem.cases else None
        self.size = len(self.names) + (max(len(self.curve.weekdays) - 1, 0) if self.curve else 0)
        self.widening: Widening | None = None
        self.failure: InputError | None = None  # why some position has no curve
        self._fixed = {name: each.low for name, each in self.bounds.items()}
        self._solved = lru_cache(maxsize=256)(self._solve)

    def widened(self, widening: Widening) -> Self:
        """The same likelihood, with less weight on the cases where they vary more."""
        other = copy.copy(self)
        other.widening = widening
        return other

    def index(self, name: str) -> int | None:
        return self.names.index(name) if name in self.names else None

    def values(self, position: Floats) -> dict[str, float]:
        """Every parameter, the fixed ones too."""
        placed = zip(self.names, position.tolist(), strict=False)
        return self._fixed | {name: self.bounds[name].at(place) for name, place in placed}

    def model(self, position: Floats) -> Model:
        return with_numbers(self.problem.model, dict(_of_model(self.values(position))))

    def dispersion(self, position: Floats) -> float:
        return self.values(position).get("dispersion", np.inf)

    def weekday_factors(self, position: Floats) -> Floats:
        """Their mean is 1."""
        if self.size == len(self.names):
            return np.empty(0)
        factors = np.exp(_WEEKDAY_SPAN * np.append(0, position[len(self.names) :] - 0.5))
        return factors / factors.mean()

    def expected(self, position: Floats) -> Expected | None:
        """None where the limit has no such start, as from a single case when R_I is under 1."""
        values, households, cases = self.values(position), np.empty(0), np.empty(0)
        if self.study:
            households = self.study.expected(self.model(position), values["escape"])
        if self.curve:
            if (ever := self._solved(_of_model(values))) is None:
                return None
            reported = self.curve.reported(values["reporting"], self.weekday_factors(position))
            cases = self.curve.expected(ever, reported)
        return Expected(households, cases)

    def logs(self, expected: Expected, dispersions: Floats) -> Floats:
        """The log-likelihood at each dispersion."""
        logs = np.zeros(len(dispersions))
        if self.curve:
            logs += self.curve.log_likelihood(expected.cases, dispersions)
        if self.curve and self.widening:
            factor, directions, variances = self.widening
            along = self.curve.residuals(expected.cases, dispersions) @ directions
            logs = (logs + along**2 @ (1 - 1 / variances) / 2) / factor
        return logs + (self.study.log_likelihood(expected.households) if self.study else 0.0)

    def log(self, expected: Expected | None, dispersion: float) -> float:
        return float(self.logs(expected, np.array([dispersion]))[0]) if expected else -np.inf

    def at(self, position: Floats) -> float:
        return self.log(self.expected(position), self.dispersion(position))

    def residuals(self, position: Floats, dispersion: float) -> Floats:
        """Half the sum of their squares is what the log-likelihood lacks of a perfect fit's."""
        terms = [term for term in (self.study, self.curve) if term]
        if (expected := self.expected(position)) is None:
            return np.full(sum(len(term.observed) for term in terms), np.inf)
        parts = [self.study.residuals(expected.households)] if self.study else []
        if self.curve:
            parts.append(self.curve.residuals(expected.cases, dispersion))
        if self.widening:
            factor, directions, variances = self.widening
            excused = directions @ (parts[-1] @ directions * (1 - variances**-0.5))
            parts[-1] = (parts[-1] - excused) / factor**0.5
        return np.concatenate(parts)

    def _solve(self, numbers: _Numbers) -> Floats | None:
        assert self.curve
        try:
            return self.curve.ever_infected(with_numbers(self.problem.model, dict(numbers)))
        except NoisyLimitError:
            raise
        except InputError as error:
            self.failure = error
            return None


def _of_model(values: dict[str, float]) -> _Numbers:
    return tuple(pair for pair in values.items() if pair[0] not in OF_OBSERVATION)
