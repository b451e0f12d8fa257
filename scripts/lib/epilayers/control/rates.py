"""The rate that gives one layer a share of infections or an attack rate: a monotone root each.

At a reproduction number R, a share p needs a_X(0) = R·p/(1 − p).
"""

import math

from epilayers.exact.groups import fellow_members
from epilayers.exact.outbreaks import local_outbreak
from epilayers.exact.reproduction import general_contacts
from epilayers.exact.roots import falling_root
from epilayers.model import Layer, Model
from epilayers.support.bounds import MAX_RATE
from epilayers.support.errors import InputError

_GROUPS = 2**19  # simulated where a(0) has no formula


class Unreachable(InputError):
    """A target that makes sense, but that no rates give."""


def outbreak_size(model: Model, layer: Layer) -> float:
    """a(0)."""
    return local_outbreak(model, layer, _GROUPS, seed=0).mean(0)


def attack_rate(model: Model, layer: Layer) -> float:
    return outbreak_size(model.replace(immune=0), layer) / (fellow_members(layer.sizes) or math.inf)


def with_share(model: Model, name: str, share: float) -> Model:
    """``model`` with the rate of one layer that gives it this share; the other rates are kept."""
    rest = model.replace_layer(name, rate=0)
    means = [outbreak_size(model, layer) for layer in rest.layers.values()]
    # The other layers' shares fix R, which then fixes this layer's outbreak.
    number = number_at_share(general_contacts(model), means, 1 - share)
    return model.replace_layer(name, rate=rate_for_share(model, name, number, share))


def number_at_share(general: float, means: list[float], share: float) -> float:
    """The R at which routes with this g(0) and these a(0) have ``share`` between them."""
    return falling_root(
        lambda x: general / x + sum(a / (x + a) for a in means) - share,
        low=1e-150,
        high=(general + sum(means)) / share + 1e-100,
    )


def highest_number(model: Model, layer: Layer, share: float) -> float:
    """The R at which this share needs every susceptible member of every group."""
    return _susceptible_others(model, layer) * (1 - share) / share if share else math.inf


def rate_for_share(model: Model, name: str, number: float, share: float) -> float:
    layer = model.layers[name]
    if (rate := _rate(model, layer, number * share / (1 - share))) is not None:
        return rate
    most = _largest_outbreak(model, layer)
    raise Unreachable(
        f"{name} cannot have a share of {share:.4g} at a reproduction number of {number:.4g}: its "
        f"groups are too small. That share is possible below R = {most * (1 - share) / share:.4g}, "
        f"and that R below a share of {most / (number + most):.4g}; change the target"
    )


def rate_for_attack(model: Model, name: str, attack: float) -> float:
    layer, naive = model.layers[name], model.replace(immune=0)
    if not (others := fellow_members(layer.sizes)) and attack:
        raise Unreachable(f"everybody is alone in {name}, so its attack rate is 0; change it")
    if (rate := _rate(naive, layer, attack * others)) is not None:
        return rate
    raise Unreachable(
        f"{name} cannot have an attack rate of {attack:.4g}: it can be from 0 to just below "
        f"{_largest_outbreak(naive, layer) / others:.4g}; change it"
    )


def _susceptible_others(model: Model, layer: Layer) -> float:
    return fellow_members(layer.sizes) * (1 - model.immune)


def _largest_outbreak(model: Model, layer: Layer) -> float:
    """Everybody, unless the shape is so small that many periods are too short for any rate."""
    if model.infectious_shape >= 1:
        return _susceptible_others(model, layer)
    return local_outbreak(model, layer.replace(rate=MAX_RATE), 2**12, seed=0).mean(0)


def _rate(model: Model, layer: Layer, needed: float) -> float | None:
    """The rate at which a(0) is ``needed``, if there is one."""
    if needed == 0:
        return 0.0
    if needed >= (others := _susceptible_others(model, layer)):
        return None

    def shortfall(rate: float) -> float:
        return needed - outbreak_size(model, layer.replace(rate=rate))

    low, high = 0.0, min(model.recovery_rate * min(needed, 1) / others + 1e-100, MAX_RATE)
    while shortfall(high) > 0:
        if high == MAX_RATE:
            return None
        low, high = high, min(4 * high, MAX_RATE)
    exact = local_outbreak(model, layer.replace(rate=high), _GROUPS, 0).is_exact(0)
    return falling_root(shortfall, low, high, 1e-13 if exact else 1e-3)
