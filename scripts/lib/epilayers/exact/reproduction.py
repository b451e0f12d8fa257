"""The reproduction number R_I, the shares of infection by layer, and the growth rate r.

With a_X(u) from ``outbreaks`` and g(u) = β·(1 − v)·E∫exp(−u·t)dt over the infectious period,

    g(0)/R + Σ_X a_X(0)/(R + a_X(0)) = 1        g(r) + Σ_X a_X(r)/(1 + a_X(r)) = 1.

The terms of the first sum are the shares.
"""

import logging
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from epilayers.exact.groups import groups_of
from epilayers.exact.outbreaks import LocalOutbreak, local_outbreak
from epilayers.exact.roots import falling_root
from epilayers.model import GENERAL, Model

# Groups are added until the standard error is below this share of the estimate. The margin to the
# promised 0.2% covers the uncertainty of the standard error itself.
_TARGET_ERROR, _PROMISED_ERROR = 0.0015, 0.002
_FIRST_GROUPS, _MAX_GROUPS = 2**14, 2**26
_FIRST_SPLIT_GROUPS, _MAX_WORK = 2**12, 2**11  # the latter in plain infections a group

_log = logging.getLogger("epilayers")


class Root(NamedTuple):
    value: float
    error: float
    outbreaks: Sequence[LocalOutbreak]


def reproduction(model: Model, seed: int = 0) -> tuple[float, dict[str, float]]:
    """R_I and the shares."""
    number = reproduction_root(model, seed)
    return number.value, shares_at(model, number)


def growth_rate(model: Model, seed: int = 0) -> float:
    return growth_root(model, seed).value


def reproduction_root(model: Model, seed: int = 0) -> Root:
    return _refined(_reproduction, model, seed)


def growth_root(model: Model, seed: int = 0) -> Root:
    """A steep decline is approached in steps, each simulated for the discount that it reached."""
    transmitting = sum(groups_of(layer, 0.0).transmits for layer in model.layers.values())
    if not is_estimated(model) or (model.general_rate == 0 and transmitting < 2):
        return _refined(_growth, model, seed)
    tilt, outbreaks = 0.0, _outbreaks(model, _FIRST_GROUPS, seed)
    if _excess(model, outbreaks, 0) >= 0:
        return _refined(_growth, model, seed)
    while _excess(model, outbreaks, -(reach := _reach(model, outbreaks, tilt))) <= 0:
        near_floor = reach > model.history.decay_rate * (1 - 2 * _TARGET_ERROR)
        if near_floor or _work(model, outbreaks, reach) > _MAX_WORK:
            # The root is beyond the reach, and what the sample lacks can only bring it nearer.
            root = _growth(model, outbreaks)
            return _reported(root._replace(error=(-root.value - reach) / 2))
        tilt, outbreaks = reach, _outbreaks(model, _FIRST_SPLIT_GROUPS, seed, reach)
    return _refined(_growth, model, seed, tilt)


def is_estimated(model: Model) -> bool:
    """Whether the growth rate takes simulated groups."""
    return not all(outbreak.is_exact(1.0) for outbreak in _outbreaks(model, _FIRST_GROUPS, 0))


def general_contacts(model: Model) -> float:
    """g(0): the people whom an early case infects in the general population."""
    return model.general_rate * (1 - model.immune) / model.recovery_rate


def affordable_groups(model: Model, seed: int) -> float:
    """The most groups to simulate for one value."""
    return _MAX_GROUPS / _work(model, _outbreaks(model, _FIRST_GROUPS, seed), 0)


def warn_unless_plain(model: Model) -> None:
    if not model.is_plain:
        _log.warning(
            "This describes the plain model, with complete groups and no overlap; only a "
            "simulation follows mean_degree and overlap."
        )


def warn_of_measures(model: Model) -> None:
    if model.measures:
        _log.warning("This describes the model with no measure in force.")


def _outbreaks(model: Model, groups: float, seed: int, tilt: float = 0.0) -> list[LocalOutbreak]:
    layers = enumerate(model.layers.values())
    return [local_outbreak(model, layer, groups, seed + index, tilt) for index, layer in layers]


def _refined(
    solve: Callable[[Model, Sequence[LocalOutbreak]], Root],
    model: Model,
    seed: int,
    tilt: float = 0.0,
) -> Root:
    """Solve with ever more simulated groups, until the error is small. An exact root has none."""
    groups: float = _FIRST_SPLIT_GROUPS if tilt else _FIRST_GROUPS
    while True:
        outbreaks = _outbreaks(model, groups, seed, tilt)
        root = solve(model, outbreaks)
        if root.error <= _TARGET_ERROR * abs(root.value):
            return root
        most = _MAX_GROUPS / _work(model, outbreaks, tilt)
        shortfall = root.error / max(_TARGET_ERROR * abs(root.value), 1e-100)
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


def _work(model: Model, outbreaks: Sequence[LocalOutbreak], tilt: float) -> float:
    """The cost of a simulated group: its cases, times the copies that splitting makes of each."""
    sampled = [each for each in outbreaks if not (tilt and each.is_exact(1.0))]
    cases = 1 + max((each.mean(-tilt) for each in sampled), default=0)
    return cases * math.exp(_log_copies(model, tilt))


def _log_copies(model: Model, tilt: float) -> float:
    return sum(period.log_transform(-tilt) for period in model.history.periods)


def _reach(model: Model, outbreaks: Sequence[LocalOutbreak], tilt: float) -> float:
    """The steepest decline for which a sample at this tilt still has an honest error.

    That is while a lone case's weight has a fourth moment, and no mean has more than doubled.
    """
    sampled = [each for each in outbreaks if not each.is_exact(1.0)]

    def room(decline: float) -> float:
        rises = [math.log((x.mean(-decline) + 1e-300) / (x.mean(-tilt) + 1e-300)) for x in sampled]
        return math.log(2) - max(_log_copies(model, decline) - _log_copies(model, tilt), *rises)

    most = min((model.history.decay_rate - tilt) / 4, model.recovery_rate)
    return falling_root(room, tilt, tilt + most, 1e-3 * most / (tilt + most))


def _reproduction(model: Model, outbreaks: Sequence[LocalOutbreak]) -> Root:
    general = general_contacts(model)
    local = [(mean, each.variance(0)) for each in outbreaks if (mean := each.mean(0)) > 0]
    if general == 0 and len(local) < 2:  # an outbreak cannot leave its first group
        return Root(0.0, 0.0, outbreaks)
    number = falling_root(
        lambda x: general / x + sum(a / (x + a) for a, _ in local) - 1,
        low=max(general, 1e-150),
        high=general + sum(a for a, _ in local),
    )
    slope = general / number / number + sum(a / (number + a) / (number + a) for a, _ in local)
    noise = sum((number / (number + a) / (number + a)) ** 2 * v for a, v in local if v)
    return Root(number, math.sqrt(noise) / slope, outbreaks)


def shares_at(model: Model, number: Root) -> dict[str, float]:
    general = general_contacts(model)
    shares = {GENERAL: general / number.value if general else 0.0}
    for name, outbreak in zip(model.layers, number.outbreaks, strict=True):
        mean = outbreak.mean(0)
        shares[name] = mean / (number.value + mean) if mean else 0.0
    return shares


def _excess(model: Model, outbreaks: Sequence[LocalOutbreak], discount: float) -> float:
    time = min(model.history.discounted_infectious_time(discount), 1e100)
    total = model.general_rate * (1 - model.immune) * time - 1
    for each in outbreaks:
        mean = min(each.mean(discount), 1e100)
        total += mean / (1 + mean)
    return total


def _growth(model: Model, outbreaks: Sequence[LocalOutbreak]) -> Root:
    excess = partial(_excess, model, outbreaks)
    # The rate is never below the decay of a lone case.
    floor = -model.history.decay_rate
    if excess(0) >= 0:
        low, high = 0.0, model.recovery_rate
        while excess(high) > 0:
            low, high = high, 4 * high
    else:
        low, high = max(floor, -model.recovery_rate) / 2, 0.0
        while excess(low) <= 0:
            if low <= floor * (1 - 1e-12):
                return Root(floor, 0.0, outbreaks)
            low, high = max(2 * low, floor + (low - floor) / 8), low
    rate = falling_root(excess, low, high)

    noise = sum(v / (1 + each.mean(rate)) ** 4 for each in outbreaks if (v := each.variance(rate)))
    if noise == 0:
        return Root(rate, 0.0, outbreaks)
    step = 1e-4 * min(rate - floor, abs(rate) + model.recovery_rate)
    slope = (excess(rate - step) - excess(rate + step)) / (2 * step)
    return Root(rate, math.sqrt(noise) / slope if slope > 0 else math.inf, outbreaks)
