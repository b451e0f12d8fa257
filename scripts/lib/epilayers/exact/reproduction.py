"""The reproduction number R_I, the shares of infection by route, and the growth rate r."""

import logging
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from epilayers.exact.members import Means
from epilayers.exact.outbreaks import FIRST_GROUPS, LocalOutbreak, local_outbreaks
from epilayers.exact.roots import falling_root
from epilayers.exact.routes import Routes, Source, early_infections, excess, routes_of
from epilayers.model import Model

# Groups are added until the standard error is below this share of the estimate. The margin to the
# promised 0.2% covers the uncertainty of the standard error itself.
_TARGET_ERROR, _PROMISED_ERROR = 0.0015, 0.002
_MAX_GROUPS = 2**26  # over the work of one
_FINE_ERROR, _MAX_FINE_GROUPS = 2.5e-4, 2**21  # what ``fine`` aims at, in about a third of a second
_FIRST_SPLIT_GROUPS, _MAX_WORK = 2**12, 2**11  # the latter in plain infections a group

_log = logging.getLogger("epilayers")


class Root(NamedTuple):
    value: float
    error: float  # a standard error; 0 for an exact value
    outbreaks: Sequence[LocalOutbreak] = ()


def reproduction(model: Source, seed: int = 0) -> tuple[float, dict[str, float]]:
    """R_I and the shares."""
    number = reproduction_root(routes := routes_of(model), seed)
    return number.value, shares_at(routes, number)


def growth_rate(model: Source, seed: int = 0) -> float:
    return growth_root(model, seed).value


def reproduction_root(model: Source, seed: int = 0) -> Root:
    return _refined(_reproduction, routes_of(model), seed)


def growth_root(model: Source, seed: int = 0, fine: bool = False) -> Root:
    """A steep decline is approached in steps, each simulated for the discount that it reached."""
    routes, tilt = routes_of(model), 0.0
    outbreaks = local_outbreaks(routes, FIRST_GROUPS, seed)
    if not any(each.is_sampled for each in outbreaks):
        return _growth(routes, outbreaks)
    if not routes.contacts.any() and sum(groups.transmits for groups in routes.layers) < 2:
        return Root(-routes.decay_rate, 0.0, outbreaks)
    if excess(means_at(routes, outbreaks, 0)) >= 0:
        return _refined(_growth, routes, seed, fine=fine)
    while excess(means_at(routes, outbreaks, -(reach := _reach(routes, outbreaks, tilt)))) <= 0:
        near_floor = reach > routes.decay_rate * (1 - 2 * _TARGET_ERROR)
        if near_floor or _work(outbreaks, reach) > _MAX_WORK:
            # The root is beyond the reach, and what the sample lacks can only bring it nearer.
            root = _growth(routes, outbreaks)
            return _reported(root._replace(error=(-root.value - reach) / 2))
        tilt, outbreaks = reach, local_outbreaks(routes, _FIRST_SPLIT_GROUPS, seed, reach)
    return _refined(_growth, routes, seed, tilt, fine)


def shares_at(routes: Routes, number: Root) -> dict[str, float]:
    shares = early_infections(means_at(routes, number.outbreaks, 0), number.value)
    return dict(zip(routes.arrays.routes, shares.sum(axis=1).tolist(), strict=True))


def is_estimated(model: Source) -> bool:
    """Whether the growth rate takes simulated groups."""
    return any(outbreak.is_sampled for outbreak in local_outbreaks(routes_of(model)))


def affordable_groups(routes: Routes, seed: int) -> float:
    """The most groups to simulate for one value."""
    return _MAX_GROUPS / _work(local_outbreaks(routes, FIRST_GROUPS, seed), 0)


def warn_unless_plain(model: Model) -> None:
    if not model.is_plain:
        _log.warning(
            "This describes the plain model, with complete groups and no overlap; only a "
            "simulation follows mean_degree and overlap."
        )


def warn_of_measures(model: Model) -> None:
    if model.measures:
        _log.warning("This describes the model with no measure in force.")


def warn_of_waning(model: Model) -> None:
    if model.arrays.disease.wanes.any():
        _log.warning("This treats immunity as lasting; only a simulation follows its waning.")


def means_at(routes: Routes, outbreaks: Sequence[LocalOutbreak], discount: float) -> list[Means]:
    return [routes.general(discount), *[each.mean(discount) for each in outbreaks]]


def noise(
    routes: Routes, outbreaks: Sequence[LocalOutbreak], discount: float, number: float = 1.0
) -> float:
    """The standard error of the excess of the means over ``number``, to first order."""
    variance, step = 0.0, 1e-4
    for route, outbreak in enumerate(outbreaks, start=1):
        if outbreak.is_sampled and (batches := outbreak.batches(discount)):
            means = [mean / number for mean in means_at(routes, outbreaks, discount)]
            before, own, after = means[:route], means[route], means[route + 1 :]
            values = [excess([*before, own + step * (x / number - own), *after]) for x in batches]
            variance += float(np.var(values, ddof=2)) / len(values) / step**2
    return math.sqrt(variance)


def perron_root(means: Sequence[Means]) -> float:
    """R_I, from the undiscounted means."""
    sizes = means if isinstance(means[0], float) else [float(mean.sum()) for mean in means]
    if sizes[0] == 0 and sum(size > 0 for size in sizes) < 2:
        return 0.0  # an outbreak cannot leave its first group
    low = max(means[0], 1e-150) if sizes is means else 1e-30
    root = falling_root(lambda x: excess([mean / x for mean in means]), low, sum(sizes))
    return 0.0 if root == low and sizes is not means else root


def _refined(
    solve: Callable[[Routes, Sequence[LocalOutbreak]], Root],
    routes: Routes,
    seed: int,
    tilt: float = 0.0,
    fine: bool = False,
) -> Root:
    """Solve with ever more simulated groups, until the error is small. An exact root has none."""
    groups: float = _FIRST_SPLIT_GROUPS if tilt else FIRST_GROUPS
    while True:
        outbreaks = local_outbreaks(routes, groups, seed, tilt)
        root = solve(routes, outbreaks)
        if root.error <= (_FINE_ERROR if fine else _TARGET_ERROR) * abs(root.value):
            return root
        work, error = _work(outbreaks, tilt), root.error / max(abs(root.value), 1e-100)
        if error <= _TARGET_ERROR:
            finer = min(1.2 * groups * (error / _FINE_ERROR) ** 2, _MAX_FINE_GROUPS / work)
            if finer < 2 * groups:
                return root
            groups, fine = finer, False
            continue
        most, shortfall = _MAX_GROUPS / work, error / _TARGET_ERROR
        hopeless = groups >= most / 16 and groups * shortfall**2 > 4 * most
        if groups >= most or hopeless:
            return _reported(root)
        groups = min(groups * min(max(shortfall, 1.3), 4) ** 2, most)


def _reported(root: Root) -> Root:
    if root.error > _PROMISED_ERROR * abs(root.value):
        _log.warning(
            "The estimate %.4g has a standard error of %.2g, which is over 0.2%% of it.",
            root.value,
            root.error,
        )
    return root


def _size(outbreak: LocalOutbreak, discount: float) -> float:
    """The largest mean outbreak that any kind starts."""
    return float(np.atleast_2d(outbreak.mean(discount)).sum(axis=1).max())


def _work(outbreaks: Sequence[LocalOutbreak], tilt: float) -> float:
    """The cost of a simulated group: its cases, times the copies that splitting makes of each."""
    sampled = [each for each in outbreaks if each.is_sampled or not tilt]
    cases = 1 + max((_size(each, -tilt) for each in sampled), default=0)
    return cases * math.exp(_log_copies(sampled, tilt) if tilt else 0)


def _log_copies(outbreaks: Sequence[LocalOutbreak], tilt: float) -> float:
    courses = {x.course for each in outbreaks for x in each.groups.members.types}
    return max(course.log_escape(np.zeros(1), -tilt).item() for course in courses)


def _reach(routes: Routes, outbreaks: Sequence[LocalOutbreak], tilt: float) -> float:
    """The steepest decline for which a sample at this tilt still has an honest error.

    That is while a lone case's weight has a fourth moment, and no mean has more than doubled.
    """
    sampled = [each for each in outbreaks if each.is_sampled]

    def logs(decline: float) -> list[float]:
        sizes = [math.log(_size(each, -decline) + 1e-300) for each in sampled]
        return [_log_copies(sampled, decline), *sizes]

    def room(decline: float) -> float:
        return math.log(2) - float(np.subtract(logs(decline), before).max())

    before, most = logs(tilt), min((routes.decay_rate - tilt) / 4, routes.pace)
    return falling_root(room, tilt, tilt + most, 1e-3 * most / (tilt + most))


def _reproduction(routes: Routes, outbreaks: Sequence[LocalOutbreak]) -> Root:
    means = means_at(routes, outbreaks, 0)
    number = perron_root(means)
    if not number or not (spread := noise(routes, outbreaks, 0, number)):
        return Root(number, 0.0, outbreaks)
    slope = excess([mean / (number * (1 - 1e-6)) for mean in means]) / (1e-6 * number)
    return Root(number, spread / slope, outbreaks)


def _growth(routes: Routes, outbreaks: Sequence[LocalOutbreak]) -> Root:
    def surplus(discount: float) -> float:
        value = excess(means_at(routes, outbreaks, discount))
        return value / (1 + value + 1e-12)  # which is nearly linear in the discount

    floor = -routes.decay_rate  # the rate is never below the decay of a lone case
    if surplus(0) >= 0:
        low, high = 0.0, routes.pace
        while surplus(high) > 0:
            low, high = high, 4 * high
    else:
        low, high = max(floor, -routes.pace) / 2, 0.0
        while surplus(low) <= 0:
            if low <= floor * (1 - 1e-12):
                return Root(floor, 0.0, outbreaks)
            low, high = max(2 * low, floor + (low - floor) / 8), low
    rate = falling_root(surplus, low, high, nearly_linear=True)
    if not (spread := noise(routes, outbreaks, rate)):
        return Root(rate, 0.0, outbreaks)
    step = 1e-4 * min(rate - floor, abs(rate) + routes.pace)
    slope = (surplus(rate - step) - surplus(rate + step)) / (2 * step)
    return Root(rate, spread / slope if slope > 0 else math.inf, outbreaks)
