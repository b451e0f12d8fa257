"""The rate that gives one layer a share of infections or an attack rate: a monotone root each.

At a reproduction number R, a share p needs a mean outbreak a_X = R·p/(1 − p). With kinds, that is a
mean over the kinds of the cases who start outbreaks there. Their mix depends on the rates in turn,
so the two are iterated.
"""

import dataclasses
from collections.abc import Callable, Iterable

import numpy as np

from epilayers.exact.members import Means
from epilayers.exact.outbreaks import LocalOutbreak, local_outbreak
from epilayers.exact.reproduction import perron_root
from epilayers.exact.risk import attack_rate_of
from epilayers.exact.roots import falling_root
from epilayers.exact.routes import Routes, early_infections, routes_of
from epilayers.model import Model
from epilayers.support.arrays import Floats
from epilayers.support.bounds import MAX_RATE
from epilayers.support.errors import InputError

_GROUPS, _FEW_GROUPS = 2**19, 2**12  # simulated where a mean has no formula


class Unreachable(InputError):
    """A target that makes sense, but that no rates give."""


def with_rates(model: Model, general: float, local: Iterable[float]) -> Model:
    layers = zip(model.layers.items(), local, strict=True)
    return model.replace(
        general_rate=float(general),
        layers={name: layer.replace(rate=float(rate)) for (name, layer), rate in layers},
    )


def with_share(model: Model, name: str, share: float) -> Model:
    """``model`` with the rate of one layer that gives it this share; the other rates are kept."""
    rates, number = Rates(model), 0.0

    def choose() -> None:
        # The other routes' shares fix R, which then fixes this layer's outbreak.
        nonlocal number
        others = [rates.outbreak_size(other) for other in model.layers if other != name]
        number = number_at_share(rates.general * rates.general_cases(), others, 1 - share)
        rates.give_share(name, number, share)

    rates.settle(choose)
    rates.require_share(name, number, share)
    return model.replace_layer(name, rate=rates.local[name])


def number_at_share(general: float, means: list[float], share: float) -> float:
    """The R at which routes with these general cases and outbreaks have ``share`` between them."""
    return falling_root(
        lambda x: general / x + sum(a / (x + a) for a in means) - share,
        low=1e-150,
        high=(general + sum(means)) / share + 1e-100,
    )


def attack_rate(model: Model, name: str) -> float:
    outbreak = _Curve(routes_of(model).with_immunity(0), name).outbreak(model.layers[name].rate)
    return attack_rate_of(outbreak.groups, outbreak.mean(0))


def rate_for_attack(model: Model, name: str, attack: float) -> float:
    curve = _Curve(routes_of(model).with_immunity(0), name)
    if attack and model.layers[name].sizes.largest == 1:
        raise Unreachable(f"everybody is alone in {name}, so its attack rate is 0; change it")
    groups = curve.outbreak(0).groups
    if attack and attack >= (most := attack_rate_of(groups, curve.largest)):
        raise Unreachable(
            f"{name} cannot have an attack rate of {attack:.4g}: it can be from 0 to just below "
            f"{most:.4g}; change it"
        )
    return curve.rate(lambda mean: attack_rate_of(groups, mean), attack)


class Rates:
    """A model's contact rates while they are chosen, and the mix of kinds that they give."""

    def __init__(self, model: Model) -> None:
        self.general = model.general_rate
        self.local = {name: layer.rate for name, layer in model.layers.items()}
        self._routes = routes = Routes(model.arrays._replace(general_rate=1.0))
        self._curves = {name: _Curve(routes, name) for name in model.layers}
        self._route = {name: route for route, name in enumerate(routes.arrays.routes)}
        # [route, kind]: the cases who can start an outbreak there.
        self._mix = np.tile(routes.open_share / routes.open_share.sum(), (len(self._route), 1))
        self._tolerance = 1e-13

    def general_cases(self) -> float:
        """Those of one case, at a general rate of 1."""
        return _mean(self._mix[0], self._routes.general())

    def outbreak_size(self, name: str) -> float:
        return _mean(self._mix[self._route[name]], self._curves[name].mean(self.local[name]))

    def largest_outbreak(self, name: str) -> float:
        return _mean(self._mix[self._route[name]], self._curves[name].largest)

    def give_share(self, name: str, number: float, share: float) -> None:
        """Or come as near as any rate does."""
        mix, needed = self._mix[self._route[name]], number * share / (1 - share)
        self.local[name] = self._curves[name].rate(lambda x: _mean(mix, x), needed, self._tolerance)

    def require_share(self, name: str, number: float, share: float) -> None:
        if share and number * share / (1 - share) >= (most := self.largest_outbreak(name)):
            raise Unreachable(
                f"{name} cannot have a share of {share:.4g} at a reproduction number of "
                f"{number:.4g}: its groups are too small. That share is possible below R = "
                f"{most * (1 - share) / share:.4g}, and that R below a share of "
                f"{most / (number + most):.4g}; change the target"
            )

    def settle(self, choose: Callable[[], None]) -> None:
        """Call ``choose``, which sets rates for the present mix, until the mix stays the same."""
        if self._routes.kinds == 1:
            return choose()
        change, step = 1e-2, 1.0
        for _ in range(500):
            self._tolerance = max(1e-3 * change, 1e-13)
            choose()
            last, gap = change, self._next_mix() - self._mix
            if (change := float(abs(gap).max())) < 1e-10 and self._tolerance < 1e-10:
                return None
            step = 0.5 if change > 0.7 * last else step  # the mix can swing between two kinds
            self._mix += step * gap
        raise Unreachable("no rates were found that give these shares; change them")

    def _next_mix(self) -> Floats:
        means = [self.general * self._routes.general()]
        means += [curve.mean(self.local[name]) for name, curve in self._curves.items()]
        infections = early_infections(means, perron_root(means))
        sources = infections.sum(axis=0) - infections * (np.arange(len(means)) > 0)[:, None]
        totals = sources.sum(axis=1, keepdims=True)
        return np.where(totals > 1e-12, sources / totals.clip(1e-12), self._mix)


class _Curve:
    """One layer's mean outbreak, as a function of its rate."""

    def __init__(self, routes: Routes, name: str) -> None:
        self._groups, self._pace = routes.layers[routes.arrays.routes.index(name) - 1], routes.pace
        self._known: dict[float, Means] = {}

    def outbreak(self, rate: float, count: float = _GROUPS) -> LocalOutbreak:
        return local_outbreak(dataclasses.replace(self._groups, rate=float(rate)), count, 0, 0.0)

    def mean(self, rate: float) -> Means:
        if rate not in self._known:
            self._known[rate] = self.outbreak(
                rate, _GROUPS if rate < MAX_RATE else _FEW_GROUPS
            ).mean(0)
        return self._known[rate]

    @property
    def largest(self) -> Means:
        """All who can be infected, unless some courses transmit little or nothing."""
        return self.mean(MAX_RATE)

    def rate(
        self, size: Callable[[Means], float], needed: float, tolerance: float = 1e-13
    ) -> float:
        """The rate at which ``size`` of the mean is ``needed``; the largest, if there is none."""
        if needed == 0 or needed >= size(self.largest):
            return MAX_RATE if needed else 0.0

        def shortfall(rate: float) -> float:
            return needed - size(self.mean(rate))

        high = min(rate for rate in self._known if shortfall(rate) <= 0)
        low = max((rate for rate in self._known if rate < high), default=0.0)
        trial = self._pace * min(needed, 1) / self._groups.fellow_members + 1e-100
        while (trial := max(trial, 4 * low)) < high:
            low, high = (trial, high) if shortfall(trial) > 0 else (low, trial)
        exact = self.outbreak(high).is_exact(0)
        return falling_root(shortfall, low, high, tolerance if exact else 1e-3)


def _mean(mix: Floats, mean: Means) -> float:
    return mean if isinstance(mean, float) else float(mix @ mean.sum(axis=1))
