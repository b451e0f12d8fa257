"""What a fit says of itself: where the data cannot tell, and where the model misses them."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from epilayers.fitting.likelihood import Expected, Likelihood
from epilayers.fitting.profiles import LEVEL, Profiles
from epilayers.fitting.result import listed
from epilayers.fitting.scatter import Scatter
from epilayers.fitting.search import SAME, Point, covariance
from epilayers.forecasting.epidemic import ROUGH
from epilayers.support.arrays import Floats

Kind = Literal[
    "at_bound", "open_interval", "ridge", "unidentified", "no_convergence", "misfit", "holdout"
]
_RARE = 0.001  # a p-value that raises a warning
_LONG = 0.1  # of its range, the least interval of a parameter on a ridge
_FEW_DRAWS = 50
_FEW_WITHIN = 0.7  # of the held-out counts, in their 95% band
_SCATTERED = 2.0  # a dispersion at which counts are 70% off


class Caution(NamedTuple):
    kind: Kind
    parameters: tuple[str, ...]
    message: str


def of_intervals(likelihood: Likelihood, profiles: Profiles) -> Iterator[Caution]:
    ridges = _ridges(likelihood, profiles)
    for ridge in ridges:
        names = [likelihood.names[index] for index in sorted(ridge)]
        yield Caution(
            "ridge",
            tuple(names),
            f"The data cannot tell {listed(names)} apart: a change in one is made up for by "
            f"{'the other' if len(names) == 2 else 'the others'}, as far as the ranges go. Their "
            "values and intervals reflect those ranges; fix one, or add data.",
        )
    for index, name in enumerate(likelihood.names):
        low, high = (end.place for end in profiles.ends[index])
        bounds, place = likelihood.bounds[name], profiles.best.position[index]
        if index in likelihood.apart:  # at its top the counts are Poisson, which is no fault
            high = min(high, 1 - 1e-9) if bounds.high >= 1e5 else high
        if any(index in ridge for ridge in ridges) or (low > 0 and high < 1):
            continue
        end = f"its range, {bounds.low if low == 0 else bounds.high:g}"
        if low == 0 and high == 1:
            kind: Kind = "unidentified"
            message = (
                f"The data allow any {name} from {bounds.low:g} to {bounds.high:g}, so its "
                "interval is its range."
            )
        elif (place if low == 0 else 1 - place) <= 0.01 * (high - low):
            kind = "at_bound"
            message = (
                f"{name} is at the end of {end}. If it can lie beyond, widen the range: the other "
                "estimates depend on it."
            )
        else:
            kind = "open_interval"
            message = (
                f"The interval of {name} stops at the end of {end}; the data set no limit there."
            )
        yield Caution(kind, (name,), message)


def _ridges(likelihood: Likelihood, profiles: Profiles) -> list[set[int]]:
    """A long profile that runs into the end of a range, with those that move along it."""
    named = [index for index in range(len(likelihood.names)) if index not in likelihood.apart]
    widths = {i: profiles.ends[i][1].place - profiles.ends[i][0].place for i in named}
    alone = {i: np.sqrt(covariance(profiles.best, [i])[0, 0]) for i in named}
    ridges: list[set[int]] = []
    for index in named:
        low, high = profiles.ends[index]
        if (low.place > 0 and high.place < 1) or widths[index] < max(_LONG, 5 * alone[index]):
            continue
        # Where the data allow a profile's end, the likelihood must still be near its top.
        if all(
            profiles.best.value - end.path[-1].value > LEVEL**2 / 4
            for end in (low, high)
            if end.place in (0, 1)
        ):
            continue
        moved = abs(high.path[-1].position - low.path[-1].position)
        ridge = {index} | {i for i in named if moved[i] > max(5 * alone[i], 0.5 * widths[i])}
        if len(ridge) > 1:
            joined = [other for other in ridges if other & ridge]
            ridges = [other for other in ridges if other not in joined] + [ridge.union(*joined)]
    return ridges


def of_search(
    likelihood: Likelihood, maxima: list[Point], profiles: Profiles, effective_draws: float
) -> Iterator[Caution]:
    if not (profiles.settled and profiles.best.converged):
        message = "The search was still gaining when it stopped, so the estimates are no maximum."
        yield Caution("no_convergence", (), f"{message} Narrow the ranges, or estimate less.")
    elif sum(point.value > maxima[0].value - SAME for point in maxima) < 2:
        message = (
            f"Only one of {len(maxima)} starts reached this maximum, so a higher one may exist."
        )
        yield Caution("no_convergence", (), f"{message} Narrow the ranges, or raise starts.")
    pairs = zip(likelihood.names, profiles.ends, strict=True)
    if lost := [name for name, ends in pairs if not all(end.found for end in ends)]:
        message = f"The interval of {listed(lost)} was not found exactly, and may be too wide."
        yield Caution("no_convergence", tuple(lost), message)
    if effective_draws < min(_FEW_DRAWS, likelihood.problem.draws / 4):
        message = (
            f"The draws are worth only {effective_draws:.0f} independent ones, so what follows "
            "from them is rough. Narrow the ranges, or raise draws."
        )
        yield Caution("no_convergence", (), message)


def of_households(likelihood: Likelihood, expected: Expected) -> Iterator[Caution]:
    """Pearson's test, with the rare outcomes of each type of household taken together."""
    if not (study := likelihood.study):
        return
    common = expected.households >= 5
    groups = np.where(common, len(study.types) + np.arange(len(common)), study.type_of)
    seen, due = (np.bincount(groups, each) for each in (study.observed, expected.households))
    # The floor keeps one household with a very rare outcome from deciding the matter.
    statistic = ((seen - due) ** 2 / due.clip(1)).sum()
    freedom = max(np.count_nonzero(due) - len(study.types), 1)
    if (chance := chdtrc(freedom, statistic)) < _RARE:
        worst = int(abs(study.residuals(expected.households)).argmax())
        susceptibles, _, infected = study.cells[worst]
        yield Caution(
            "misfit",
            (),
            f"The model misses the households (p = {max(chance, 1e-99):.1g}): "
            f"{study.observed[worst]:.0f} had {infected} of {susceptibles} infected, where it "
            f"expects {expected.households[worst]:.1f}. The intervals assume a right model, and "
            "are too narrow.",
        )


def of_curves(likelihood: Likelihood, best: Point, scatters: list[Scatter]) -> Iterator[Caution]:
    epidemic = likelihood.epidemic(best.position) if likelihood.curve else None
    if epidemic and epidemic.roughness > ROUGH:
        message = f"The limit of the fitted model is solved only to {epidemic.roughness:.0%}"
        yield Caution("no_convergence", (), f"{message} of its peak; use small whole shapes.")
    values, problem = likelihood.values(best.position), likelihood.problem
    for series, (scores, correlation, _, worth) in zip(likelihood.series, scatters, strict=True):
        which = f" of {series.name}" if len(scatters) > 1 else ""
        if correlation:
            yield Caution(
                "misfit",
                (),
                f"The model misses the shape of the curve{which}: the counts stay above it or "
                f"below it for long (a residual has a correlation of {correlation:.2f} with the "
                "next). No interval allows for a wrong model; look at the plot.",
            )
        name = problem.name_of(series.name, "dispersion")
        if chdtrc(worth * len(scores), worth * scores @ scores) < _RARE:
            yield Caution(
                "misfit",
                (name,),
                f"The counts{which} lie farther from the curve than a dispersion of "
                f"{values[name]:.3g} allows, so the intervals are too narrow.",
            )
        elif name in likelihood.names and values[name] < _SCATTERED:
            message = f"The counts{which} scatter by {values[name] ** -0.5:.0%} about the curve"
            yield Caution("misfit", (name,), f"{message}, which explains little of them.")
        days = series.steps.weekdays(problem.model.reports[series.name])
        if not series.curve.weekday and _weekday_chance(days, scores) < _RARE:
            message = f"The counts{which} depend on the day of the week; set weekday: true."
            yield Caution("misfit", (), message)


def of_holdout(scores: pd.DataFrame) -> Iterator[Caution]:
    for name, row in scores.iterrows():
        faults = []
        if row.interval_score > row.naive_score:
            faults.append(
                f"scores {row.interval_score:.4g}, worse than the naive {row.naive_score:.4g}"
            )
        if row.coverage_95 < _FEW_WITHIN:
            faults.append(f"has only {row.coverage_95:.0%} of the counts in its 95% band")
        if faults:
            advice = "Do not rely on this model's forecasts, unless it does better at other dates."
            message = f"The forecast of the held-out {name} {listed(faults)}."
            yield Caution("holdout", (), f"{message} {advice}")


def _weekday_chance(days: Floats, scores: Floats) -> float:
    """The p-value of an analysis of variance, on the rows of one day."""
    single = days.max(axis=1) == 1
    day, scores = np.unique(days[single].argmax(axis=1), return_inverse=True)[1], scores[single]
    if len(scores) < 14 or not day.any():
        return 1.0
    means = (np.bincount(day, scores) / np.bincount(day))[day]
    between, within = day.max(), len(scores) - day.max() - 1
    return float(fdtrc(between, within, means.var() / (scores - means).var() * within / between))
