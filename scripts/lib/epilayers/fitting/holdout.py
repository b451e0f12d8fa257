"""How well the counts that were held out of a fit are forecast, beside a naive forecast."""

import numpy as np

from epilayers.fitting.problem import Curve
from epilayers.forecasting.bands import at_level, interval_score
from epilayers.support.arrays import Floats

SCORES = ("counts", "coverage_50", "coverage_95", "interval_score", "median_error", "naive_score")
_WEEK = 7.0


def scores(fitted: Curve, held: Curve, quantiles: Floats, present: bool) -> dict[str, float]:
    """``quantiles[level, row]`` is the forecast. The last three are means over the rows."""
    observed = np.array(held.counts)

    def coverage(level: float) -> float:
        low, high = at_level(quantiles, (1 - level) / 2), at_level(quantiles, (1 + level) / 2)
        return float(((low <= observed) & (observed <= high)).mean())

    naive = fitted.counts[-1] if present else _last_week_again(fitted, held)
    figures = (
        len(observed),
        coverage(0.5),
        coverage(0.95),
        float(interval_score(quantiles, observed).mean()),
        float(abs(at_level(quantiles, 0.5) - observed).mean()),
        float(abs(naive - observed).mean()),
    )
    return dict(zip(SCORES, figures, strict=True))


def _last_week_again(fitted: Curve, held: Curve) -> Floats:
    """The count of the same weekday in the last week; or that week's mean, where there is none."""
    times, lengths, counts = map(np.array, (fitted.times, fitted.lengths, fitted.counts))
    week = times + lengths > times[-1] + lengths[-1] - _WEEK + 1e-9
    weeks = (np.array(held.times)[:, None] - times[week]) / _WEEK
    same = np.isclose(weeks, weeks.round()) & np.isclose(np.c_[list(held.lengths)], lengths[week])
    mean = counts[week].sum() / lengths[week].sum() * np.array(held.lengths)
    return np.where(same.any(axis=1), same @ counts[week], mean)
