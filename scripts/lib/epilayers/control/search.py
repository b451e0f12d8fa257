"""Find the model that meets a target, or the nearest one.

An attack rate fixes its layer's rate. Given R_I, so does a share, and β takes the infections that
are left. For another target R_I is searched for (Bansaye et al., 2024, Appendix B).
"""

import logging
import math
from collections.abc import Callable, Mapping
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from epilayers.control import rates
from epilayers.control.rates import Unreachable, with_rates
from epilayers.exact import reproduction as exact
from epilayers.exact.risk import basic_reproduction_number
from epilayers.exact.roots import falling_root
from epilayers.exact.routes import routes_of
from epilayers.model import GENERAL, Model
from epilayers.support.arrays import Floats
from epilayers.support.bounds import MAX_RATE

_LOWEST, _HIGHEST = 1e-9, 1e6  # of the R_I that a search tries

_log = logging.getLogger("epilayers")


class Target(NamedTuple):
    name: str
    value: float
    measure: Callable[[Model], float]


def basic_number(model: Model) -> float:
    """R₀, of a model that has no obstacle to it."""
    return basic_reproduction_number(model) or 0.0


class Family:
    """The models with given shares and attack rates: one for each R_I from lowest to ceiling."""

    def __init__(self, model: Model, shares: dict[str, float], attacks: dict[str, float]) -> None:
        for name, attack in attacks.items():
            model = model.replace_layer(name, rate=rates.rate_for_attack(model, name, attack))
        self._model, self._rates, self._attacked = model, rates.Rates(model), list(attacks)
        self._shares = {name: shares[name] for name in model.layers if name in shares}
        self._rest = shares.get(GENERAL, 1 - sum(shares.values()))
        self.lowest = self._settle(self._lowest) if attacks else 0.0
        if self.lowest > _LOWEST and self.lowest > self._ceiling():
            raise Unreachable(
                f"the attack rates need a reproduction number of at least {self.lowest:.4g}, and "
                f"the shares one below {self.ceiling:.4g}; lower either"
            )

    @cached_property
    def ceiling(self) -> float:
        if not any(self._shares.values()):
            return _HIGHEST
        return (
            self._ceiling() if self._model.arrays.people.count == 1 else self._settle(self._ceiling)
        )

    def at(self, number: float) -> Model:
        if number < self.lowest * (1 - 1e-9) and self.lowest > _LOWEST:
            raise self._out_of_reach("reproduction number", number, self.lowest, self.ceiling)
        self._settle(lambda: number)
        for name, share in self._shares.items():
            self._rates.require_share(name, number, share)
        if self._rates.general == MAX_RATE and not self._rates.general_cases():
            raise Unreachable(
                f"{GENERAL} cannot have the rest of the infections, as nobody transmits there; "
                "give the layers shares that sum to 1"
            )
        return with_rates(self._model, self._rates.general, self._rates.local.values())

    def _settle(self, number: Callable[[], float]) -> float:
        """Set the rates for an R_I, which may itself depend on the mix of kinds."""

        def choose() -> None:
            found, chosen = number(), self._rates
            for name, share in self._shares.items():
                chosen.give_share(name, found, share)
            sizes = [chosen.outbreak_size(name) for name in self._attacked]
            needed = found * max(self._rest - sum(a / (found + a) for a in sizes if a), 0.0)
            cases = chosen.general_cases()
            chosen.general = needed / cases if cases else MAX_RATE * (needed > 0)

        self._rates.settle(choose)
        return number()

    def _lowest(self) -> float:
        """The R_I at which the layers with attack rates leave nothing to the general population."""
        sizes = [self._rates.outbreak_size(name) for name in self._attacked]
        return rates.number_at_share(0, sizes, self._rest)

    def _ceiling(self) -> float:
        """The R_I at which some share needs a layer's largest outbreak."""
        shared = ((name, share) for name, share in self._shares.items() if share)
        return min([_HIGHEST, *(self._rates.largest_outbreak(x) * (1 - p) / p for x, p in shared)])

    def search(self, target: Target) -> Model:
        """Every rate rises with R_I, and so does the target."""

        @cache
        def shortfall(number: float) -> float:
            return target.value - target.measure(self.at(number))

        def refusal(top: float) -> Unreachable:
            least = target.measure(self.at(self.lowest if self.lowest > _LOWEST else 0))
            most = target.value - shortfall(top) if self.ceiling < _HIGHEST or top == high else None
            return self._out_of_reach(target.name, target.value, least, most)

        ceiling, lowest = self.ceiling, max(self.lowest, _LOWEST)
        low, high = lowest, min(max(1.0, 2 * self.lowest), (self.lowest + ceiling) / 2) or 1.0
        while shortfall(high) > 0:
            if high > ceiling * (1 - 1e-5):
                raise refusal(high)
            low, high = high, min(2 * high, ceiling - (ceiling - high) / 4)
        noisy = target.measure is exact.growth_rate and exact.is_estimated(self.at(high))
        # An estimate of a steep decline is dear, so the search comes down to it by halves.
        while noisy and low == lowest and high > 2 * lowest:
            low, high = (high / 2, high) if shortfall(high / 2) > 0 else (low, high / 2)
        if shortfall(low) < -1e-9 * abs(target.value):
            raise refusal(ceiling * (1 - 1e-5))
        return self.at(falling_root(shortfall, low, high, 1e-4 if noisy else 1e-11))

    @staticmethod
    def _out_of_reach(name: str, value: float, least: float, most: float | None) -> Unreachable:
        upper = "up" if most is None or most == _HIGHEST else f"to about {most:.4g}"
        return Unreachable(
            f"a {name} of {value:.4g} is out of reach: with these layers' sizes, shares and attack "
            f"rates it can be from {least:.4g} {upper}; change the target"
        )


def nearest(
    model: Model, target: Target, shares: Mapping[str, float], attacks: Mapping[str, float]
) -> Model:
    """Least squares on shares, attack rates and the target, which is relative where over 1."""
    from scipy.optimize import least_squares

    unit = routes_of(model).pace
    scale = unit if target.measure is exact.growth_rate else 1
    wanted = target.value / scale
    # For R₀, a layer that is to have no infections must not stand in the way of the formula.
    zero = [name for name, value in {**shares, **attacks}.items() if value == 0]
    idle = zero if target.measure is basic_number else []

    def fitted(logs: Floats) -> Model:
        local = unit * np.exp(logs[1:]) * [name not in idle for name in model.layers]
        return with_rates(model, unit * math.exp(logs[0]), local)

    def errors(logs: Floats) -> list[float]:
        trial = fitted(logs)
        reached = exact.reproduction(trial)[1]
        return [
            (target.measure(trial) / scale - wanted) / max(abs(wanted), 1),
            *(reached[name] - share for name, share in shares.items()),
            *(rates.attack_rate(trial, name) - x for name, x in attacks.items()),
        ]

    start = [(x.size_exponent - 1) * math.log(x.sizes.largest) for x in model.layers.values()]
    highest = min(math.log(1e3), math.log(MAX_RATE / unit) - 1e-9)
    start = [min(value, 0.0, highest - 1e-3) for value in [0.0, *start]]
    best = fitted(least_squares(errors, start, bounds=(-30, highest), max_nfev=100).x)
    _log.warning("The target is out of reach; this is the nearest model by least squares.")
    return best
