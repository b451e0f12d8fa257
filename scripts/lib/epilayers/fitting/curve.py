"""The likelihood of one or more series of counts. Their rows follow each other in one array."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from epilayers.deterministic.methods import why_sampled
from epilayers.deterministic.solution import method_of
from epilayers.fitting.problem import Curve
from epilayers.forecasting.epidemic import Epidemic, request_of
from epilayers.forecasting.steps import Steps
from epilayers.model import Model
from epilayers.model.reports import Report
from epilayers.support.arrays import Floats, Integers
from epilayers.support.errors import InputError

FLOOR = 1e-6  # of a mean count: a stray report is then unlikely, and not impossible


class NoisyLimitError(InputError):
    """No value of the parameters is the cause, so no other is tried."""


class Series(NamedTuple):
    name: str  # of its report
    curve: Curve
    steps: Steps
    rows: slice
    weekdays: Integers  # those whose factors are estimated; Monday is 0


class CurveTerm:
    def __init__(self, curves: Mapping[str, Curve], model: Model, tolerance: float) -> None:
        """Of the model, only what no parameter changes is kept."""
        self.series: list[Series] = []
        self._tolerance, first = tolerance, 0
        for name, curve in curves.items():
            steps = Steps(np.array(curve.times), np.array(curve.lengths), model.origin)
            days = np.flatnonzero(steps.weekdays(model.reports[name]).any(axis=0) & curve.weekday)
            self.series.append(
                Series(name, curve, steps, slice(first, first + len(curve.times)), days)
            )
            first += len(curve.times)
        self.observed = np.concatenate([curve.counts for curve in curves.values()])
        self.series_of = np.arange(len(curves)).repeat([len(x.times) for x in curves.values()])
        self.end = max(float(each.steps.ends[-1]) for each in self.series)
        self._log_factorials = gammaln(self.observed + 1)

    def epidemic(self, model: Model) -> Epidemic:
        """It names the moments, which ``auto`` would leave for the ensemble at some rates."""
        method = method_of(model, request := request_of(model, tolerance=self._tolerance))
        if method == "ensemble":
            cause = why_sampled(model)
            raise NoisyLimitError(
                f"the limit of this model is sampled, and too noisy for a likelihood: {cause}"
                + "; use scale in its place" * (".telework: " in cause)
            )
        request = request.model_copy(update={"method": method}) if method == "moments" else request
        return Epidemic.solved(model, request, self.end)

    def due(self, reports: Mapping[str, Report], epidemic: Epidemic) -> Floats:
        """The counts, if all were reported."""
        return np.concatenate(
            [each.steps.due(reports[each.name], epidemic) for each in self.series]
        )

    def expected(self, reports: Mapping[str, Report], due: Floats) -> Floats:
        return (
            due * np.concatenate([x.steps.reported(reports[x.name]) for x in self.series]) + FLOOR
        )

    def log_chances(self, expected: Floats, dispersions: Floats) -> Floats:
        """[…, row], at ``dispersions[…, series]``."""
        k, seen = dispersions[..., self.series_of], self.observed
        ways = gammaln(seen + k) - gammaln(dispersions)[..., self.series_of] - self._log_factorials
        return ways + seen * np.log(expected / k) - (seen + k) * np.log1p(expected / k)

    def residuals(self, expected: Floats, dispersions: Floats) -> Floats:
        """[…, row]. Their squares add up to the deviance."""
        k, seen, gap = dispersions[..., self.series_of], self.observed, self.observed - expected
        ratio = np.log1p((gap / (expected + k)).clip(-1 + 1e-15))
        half = xlogy(seen, seen / expected) - (seen + k) * ratio
        return np.sign(gap) * np.sqrt(2 * half.clip(0))
