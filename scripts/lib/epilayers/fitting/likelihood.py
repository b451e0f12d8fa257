"""The likelihood of a problem, at positions in the unit cube of its estimated parameters.

A position holds the ``names``. For each series with weekday factors, a coordinate follows for
each weekday but the first.
"""

import copy
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from epilayers.fitting.curve import CurveTerm, NoisyLimitError
from epilayers.fitting.households import HouseholdTerm
from epilayers.fitting.problem import Problem
from epilayers.forecasting.epidemic import Epidemic
from epilayers.model import Model
from epilayers.model.numbers import with_numbers
from epilayers.model.reports import WEEKDAYS, Report, Weekday
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError

WEEKDAY_SPAN = 20.0  # of the log of a weekday's factor over the first's
_Numbers = tuple[tuple[str, float], ...]


class Expected(NamedTuple):
    households: Floats
    cases: Floats  # of every series


class Widening(NamedTuple):
    """Noise beyond the negative binomial law, as variances of the residuals of the counts."""

    factor: float  # in every direction
    directions: Floats  # [row, direction], orthonormal
    variances: Floats  # a further factor in each of those
    worth: Floats  # [series]: what a row says of the dispersion, as a share of an independent one
    bartlett: float  # the part of ``factor`` that is for a dispersion estimated from few counts


class Likelihood:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.bounds = problem, problem.bounds
        self.names = [name for name, each in self.bounds.items() if each.varies]
        self.study = HouseholdTerm(problem.households) if problem.households else None
        self.curve = (
            CurveTerm(problem.fitted_series, problem.model, problem.tolerance)
            if problem.series
            else None
        )
        self.series = self.curve.series if self.curve else []
        self.size = len(self.names) + sum(max(len(x.weekdays) - 1, 0) for x in self.series)
        self.dispersion_names = [problem.name_of(x.name, "dispersion") for x in self.series]
        # The coordinate of each dispersion that is estimated, with its series.
        self.apart = {
            self.names.index(name): series
            for series, name in enumerate(self.dispersion_names)
            if name in self.names
        }
        self.of_reports = {x: path for x in self.bounds if (path := problem.report_number(x))}
        self._delays = [x for x, path in self.of_reports.items() if ".delay." in path]
        # The coordinates that move the counts other than by a factor.
        self.shaping = [
            index
            for index, name in enumerate(self.names)
            if name in self._delays or name not in ("escape", *self.of_reports)
        ]
        self.widening: Widening | None = None
        self.failure: InputError | None = None  # why some position has no curve
        self._fixed = {name: each.low for name, each in self.bounds.items()}
        self._solved = lru_cache(maxsize=64)(self._solve)
        self._due = lru_cache(maxsize=512)(self._count)
        self._with_numbers = lru_cache(maxsize=64)(lambda x: with_numbers(problem.model, dict(x)))

    def widened(self, widening: Widening) -> Self:
        """The same likelihood, with less weight on the counts where they vary more."""
        other = copy.copy(self)
        other.widening = widening
        return other

    def coarser(self, tolerance: float) -> "Likelihood":
        """A quicker one, whose limit is solved to no less than this ``tolerance``."""
        if not self.curve or tolerance <= self.problem.tolerance:
            return self
        other = Likelihood(self.problem.model_copy(update={"tolerance": tolerance}))
        other.widening = self.widening
        return other

    def index(self, name: str) -> int | None:
        return self.names.index(name) if name in self.names else None

    def values(self, position: Floats) -> dict[str, float]:
        """Every parameter, the fixed ones too."""
        placed = zip(self.names, position.tolist(), strict=False)
        return self._fixed | {name: self.bounds[name].at(place) for name, place in placed}

    def model(self, position: Floats) -> Model:
        """With its reports."""
        values = self.values(position)
        model = self._with_numbers(self._of_epidemic(values))
        reports = self._reports(self._of_reports(values), position[len(self.names) :])
        return model.model_copy(update={"reports": reports})

    def dispersions(self, position: Floats) -> Floats:
        """[series]."""
        values = self.values(position)
        return np.array([values[name] for name in self.dispersion_names])

    def weekday_factors(self, coordinates: Floats) -> dict[str, dict[Weekday, float]]:
        """By series, from the coordinates that follow the names. Their mean is 1."""
        found = {}
        for series in (each for each in self.series if len(each.weekdays)):
            own, coordinates = np.split(coordinates, [len(series.weekdays) - 1])
            factors = np.exp(WEEKDAY_SPAN * np.append(0, own - 0.5))
            days = (WEEKDAYS[day] for day in series.weekdays)
            found[series.name] = dict(zip(days, (factors / factors.mean()).tolist(), strict=True))
        return found

    def epidemic(self, position: Floats) -> Epidemic | None:
        """None where the limit has no such start, as from a single case when R_I is under 1."""
        return self._solved(self._of_epidemic(self.values(position)))

    def due(self, position: Floats) -> Floats | None:
        """The counts, if all were reported."""
        values = self.values(position)
        delays = self._of_reports({name: values[name] for name in self._delays})
        return self._due(self._of_epidemic(values), delays)

    def expected(self, position: Floats, due: Floats | None = None) -> Expected | None:
        """``due`` is that of the position, if it is known."""
        values, households = self.values(position), np.empty(0)
        if self.study:
            model = self._with_numbers(self._of_epidemic(values))
            households = self.study.expected(model, values["escape"])
        if not self.curve:
            return Expected(households, np.empty(0))
        if due is None and (due := self.due(position)) is None:
            return None
        for name in self.dispersion_names:
            del values[name]
        reports = self._reports(self._of_reports(values), position[len(self.names) :])
        return Expected(households, self.curve.expected(reports, due))

    def logs(self, expected: Expected, dispersions: Floats) -> Floats:
        """The log-likelihood at each row of ``dispersions[row, series]``."""
        logs = np.zeros(len(dispersions))
        if self.curve:
            logs += self.curve.log_chances(expected.cases, dispersions).sum(axis=-1)
        if self.curve and self.widening:
            factor, directions, variances, *_ = self.widening
            along = self.curve.residuals(expected.cases, dispersions) @ directions
            logs = (logs + along**2 @ (1 - 1 / variances) / 2) / factor
        return logs + (self.study.log_likelihood(expected.households) if self.study else 0.0)

    def log(self, expected: Expected | None, dispersions: Floats) -> float:
        return float(self.logs(expected, dispersions[None])[0]) if expected else -np.inf

    def at(self, position: Floats) -> float:
        return self.log(self.expected(position), self.dispersions(position))

    def residuals(self, position: Floats, dispersions: Floats) -> Floats:
        """Half the sum of their squares is what the log-likelihood lacks of a perfect fit's."""
        terms = [term for term in (self.study, self.curve) if term]
        if (expected := self.expected(position)) is None:
            return np.full(sum(len(term.observed) for term in terms), np.inf)
        parts = [self.study.residuals(expected.households)] if self.study else []
        if self.curve:
            parts.append(self.curve.residuals(expected.cases, dispersions))
        if self.widening:
            factor, directions, variances, *_ = self.widening
            excused = directions @ (parts[-1] @ directions * (1 - variances**-0.5))
            parts[-1] = (parts[-1] - excused) / factor**0.5
        return np.concatenate(parts)

    def _of_epidemic(self, values: dict[str, float]) -> _Numbers:
        return tuple(x for x in values.items() if x[0] != "escape" and x[0] not in self.of_reports)

    def _of_reports(self, values: dict[str, float]) -> _Numbers:
        return tuple((path, values[x]) for x, path in self.of_reports.items() if x in values)

    def _reports(self, numbers: _Numbers, coordinates: Floats) -> dict[str, Report]:
        reports = dict(self._with_numbers(numbers).reports)
        for name, factors in self.weekday_factors(coordinates).items():
            reports[name] = reports[name].model_copy(update={"weekdays": factors})
        return reports

    def _count(self, numbers: _Numbers, delays: _Numbers) -> Floats | None:
        assert self.curve
        epidemic = self._solved(numbers)
        return epidemic and self.curve.due(self._with_numbers(delays).reports, epidemic)

    def _solve(self, numbers: _Numbers) -> Epidemic | None:
        assert self.curve
        try:
            return self.curve.epidemic(self._with_numbers(numbers))
        except NoisyLimitError:
            raise
        except InputError as error:
            self.failure = error
            return None
