"""The method of moments, from a model to a system and its start."""

from typing import NamedTuple

from epilayers.deterministic.blocks import active_layers
from epilayers.deterministic.moments.orders import choose_orders
from epilayers.deterministic.moments.system import expanded_start, expanded_system
from epilayers.deterministic.starts import along_eigenvector, sweep_layer
from epilayers.deterministic.system import System
from epilayers.model import Model
from epilayers.support.arrays import Floats

_TINY = 1e-30  # a force under which no group gains two cases from outside


class Expanded(NamedTuple):
    system: System
    error: float  # of the shares, that the orders of the layers leave


def expand(model: Model, epsilon: float, tolerance: float, leeway: float = 1.0) -> Expanded:
    """To the orders that ``tolerance`` needs, or that can be afforded: see ``choose_orders``."""
    choices = choose_orders(model, epsilon, tolerance, leeway)
    system = expanded_system(model, [choice.depth for choice in choices])
    for layer, choice in enumerate(choices):
        system.chain.capacities[layer] = choice.capacities
    return Expanded(system, sum(choice.error for choice in choices))


def eigenvector_start(model: Model, system: System, ever: float) -> Floats:
    """As in ``starts``, with the system's own growth rate, which needs no sampling."""
    from scipy.optimize import brentq

    free = expanded_start(model, system, 0.0)

    def excess(rate: float) -> float:
        total = system.general_rate * model.history.discounted_infectious_time(rate)
        for layer in range(len(active_layers(model))):
            local = sweep_layer(system, free.copy(), layer, _TINY, 1 / rate) / _TINY
            total += local / (1 + local)
        return total - 1

    high = float(system.chain.rates.min())
    while excess(high) > 0:
        high *= 4
    low = high / 4
    while (found := excess(low)) < 0 and low > 1e-9 * system.chain.rates.min():
        low, high = low / 4, low
    rate = low if found < 0 else brentq(excess, low, high, xtol=1e-9 * low)
    return along_eigenvector(model, system, free, rate, ever)
