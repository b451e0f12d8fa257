"""The rates that give a reproduction number or a growth rate, and shares of infection by layer.

Given R and the shares p, β = γ·R·p_G and a_X(0) = R·p_X/(1 − p_X): one monotone root per layer.
Given a growth rate, R is searched for (Bansaye et al., 2024, Appendix B).
"""

import logging
import math
import numbers
from collections.abc import Mapping

import numpy as np

from epilayers.exact import reproduction as analysis
from epilayers.exact.outbreaks import local_outbreak
from epilayers.exact.roots import falling_root
from epilayers.model import GENERAL, Layer, Model
from epilayers.support.arrays import Floats
from epilayers.support.bounds import MAX_RATE, positive_number
from epilayers.support.errors import InputError

_GROUPS = 2**19  # simulated where a(0) has no formula
_ROUNDING = 0.005  # shares that were rounded to print may miss 1 by this much
_BEST_FIT = "or ask for the nearest model with --best-fit (best_fit=True in Python)"

_log = logging.getLogger("epilayers")


class _Unreachable(InputError):
    pass


def calibrate(
    model: Model,
    *,
    shares: Mapping[str, float],
    reproduction_number: float | None = None,
    growth_rate: float | None = None,
    doubling_time: float | None = None,
    best_fit: bool = False,
) -> Model:
    """``model`` with the rates that give the shares and one of the three targets.

    ``shares`` has an entry for every layer; "general" takes the rest if it is left out. A target
    out of reach is an error, unless ``best_fit`` asks for the nearest model by least squares.
    """
    if [reproduction_number, growth_rate, doubling_time].count(None) != 2:
        raise InputError("give one of reproduction_number, growth_rate and doubling_time")
    analysis.warn_unless_plain(model)
    shares = _complete(model, shares)
    if doubling_time is not None:
        growth_rate = math.log(2) / positive_number("doubling_time", doubling_time)
    try:
        if growth_rate is None:
            number = positive_number("reproduction_number", reproduction_number)
            return _with_number(model, number, shares)
        return _with_growth(model, _checked_growth(model, growth_rate), shares)
    except _Unreachable as error:
        if not best_fit:
            raise InputError(f"{error}, {_BEST_FIT}") from None
    return _nearest(model, shares, reproduction_number, growth_rate)


def with_share(model: Model, name: str, share: float) -> Model:
    """``model`` with the rate of one layer that gives it this share; the other rates are kept."""
    rest = model.replace_layer(name, rate=0)
    means = [_outbreak(model, layer) for layer in rest.layers.values()]
    general = model.general_rate / model.recovery_rate
    # The other layers' shares fix R, which then fixes this layer's outbreak.
    number = falling_root(
        lambda x: general / x + sum(a / (x + a) for a in means) - (1 - share),
        low=1e-150,
        high=(general + sum(means)) / (1 - share) + 1e-100,
    )
    return model.replace_layer(name, rate=_rate(model, name, number, share))


def _complete(model: Model, shares: Mapping[str, float]) -> dict[str, float]:
    names = [GENERAL, *model.layers]
    for name, share in shares.items():
        if name not in names:
            raise InputError(f"shares: no layer is called {name!r}; there are {', '.join(names)}")
        if not isinstance(share, numbers.Real) or not 0 <= float(share) <= 1:
            raise InputError(f"shares: {name} is {share!r}; it must be a fraction from 0 to 1")
    if missing := [name for name in model.layers if name not in shares]:
        raise InputError(f"shares: {missing[0]} is missing; every layer needs a share")
    full = {GENERAL: max(round(1 - sum(shares.values()), 14), 0.0), **shares}
    if abs((total := sum(full.values())) - 1) > _ROUNDING:
        raise InputError(f"shares: they sum to {total:.4g}; they must sum to 1")
    for name in model.layers:
        if full[name] >= total:
            raise InputError(f"shares: {name} is 1; an epidemic needs a way out of its groups")
    return {name: full[name] / total for name in names}


def _checked_growth(model: Model, rate: float) -> float:
    floor = -model.history.decay_rate
    if not isinstance(rate, numbers.Real) or not floor < rate < MAX_RATE:
        raise InputError(
            f"growth_rate is {rate!r}; it must be finite and above {floor:.4g}, the decay of a "
            "lone case"
        )
    return float(rate)


def _outbreak(model: Model, layer: Layer) -> float:
    return local_outbreak(model, layer, _GROUPS, seed=0).mean(0)


def _highest_number(layer: Layer, share: float) -> float:
    """The R at which this share needs every member of every group."""
    others = float(np.sum(layer.sizes.size_biased * (layer.sizes.sizes - 1)))
    return others * (1 - share) / share if share else math.inf


def _rate(model: Model, name: str, number: float, share: float) -> float:
    if share == 0:
        return 0.0
    layer, needed = model.layers[name], number * share / (1 - share)
    others = _highest_number(layer, 0.5)
    refusal = _Unreachable(
        f"{name} cannot have a share of {share:.4g} at a reproduction number of {number:.4g}: its "
        f"groups are too small. That share is possible below R = "
        f"{_highest_number(layer, share):.4g}, and that R below a share of "
        f"{others / (number + others):.4g}; change the target"
    )
    if needed >= others:
        raise refusal

    def shortfall(rate: float) -> float:
        return needed - _outbreak(model, layer.replace(rate=rate))

    low, high = 0.0, min(model.recovery_rate * min(needed, 1) / others + 1e-100, MAX_RATE)
    while shortfall(high) > 0:
        if high == MAX_RATE:
            raise refusal
        low, high = high, min(4 * high, MAX_RATE)
    exact = local_outbreak(model, layer.replace(rate=high), _GROUPS, 0).is_exact(0)
    return falling_root(shortfall, low, high, 1e-13 if exact else 1e-3)


def _with_rates(model: Model, general: float, rates: Floats | list[float]) -> Model:
    layers = zip(model.layers.items(), rates, strict=True)
    return model.replace(
        general_rate=float(general),
        layers={name: layer.replace(rate=float(rate)) for (name, layer), rate in layers},
    )


def _with_number(model: Model, number: float, shares: Mapping[str, float]) -> Model:
    rates = [_rate(model, name, number, shares[name]) for name in model.layers]
    return _with_rates(model, model.recovery_rate * number * shares[GENERAL], rates)


def _ceiling(model: Model, shares: Mapping[str, float]) -> float:
    limits = [_highest_number(layer, shares[name]) for name, layer in model.layers.items()]
    return min([*limits, 1e6])


def _with_growth(model: Model, rate: float, shares: Mapping[str, float]) -> Model:
    def shortfall(number: float) -> float:
        return rate - analysis.growth_rate(_with_number(model, number, shares))

    ceiling = _ceiling(model, shares)
    low, high = 1e-9, min(1.0, ceiling / 2) or 1.0
    while (gap := shortfall(high)) > 0:
        if high > ceiling * (1 - 1e-5):
            raise _Unreachable(
                f"a growth rate of {rate:.4g} is out of reach: with these shares and sizes it "
                f"stays below about {rate - gap:.4g}; change the target"
            )
        low, high = high, min(2 * high, ceiling - (ceiling - high) / 4)
    exact = not analysis.growth_root(_with_number(model, high, shares)).is_estimated
    number = falling_root(shortfall, low, high, 1e-11 if exact else 1e-4)
    return _with_number(model, number, shares)


def _nearest(
    model: Model, shares: Mapping[str, float], number: float | None, rate: float | None
) -> Model:
    """Least squares on the shares and the target, which is divided by its size where over 1."""
    from scipy.optimize import least_squares

    unit = model.recovery_rate
    target = number if rate is None else rate / unit
    assert target is not None

    def fitted(logs: Floats) -> Model:
        return _with_rates(model, unit * math.exp(logs[0]), unit * np.exp(logs[1:]))

    def errors(logs: Floats) -> list[float]:
        value, reached = analysis.reproduction(fitted(logs))
        if rate is not None:
            value = analysis.growth_rate(fitted(logs)) / unit
        misses = [reached[name] - share for name, share in shares.items()]
        return [(value - target) / max(abs(target), 1), *misses]

    start = [0.0, *(-math.log(layer.sizes.largest) for layer in model.layers.values())]
    highest = min(math.log(1e3), math.log(MAX_RATE / unit) - 1e-9)
    start = [min(value, highest - 1e-3) for value in start]
    best = fitted(least_squares(errors, start, bounds=(-30, highest), max_nfev=100).x)
    _log.warning("The target is out of reach; this is the nearest model by least squares.")
    return best
