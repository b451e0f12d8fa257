"""The groups of a model, as every method of the limit sees them.

The immune play no part, so the limit is solved among the others, a share 1 − v of the population:
their general rate is β(1 − v), and a group of size k holds Binomial(k, 1 − v) of them. A *block* is
the groups of a layer that can be pooled: all of them or, where a pair's rate depends on the size,
those of one size.
"""

from typing import NamedTuple

import numpy as np

from epilayers.exact.groups import thinned
from epilayers.model import Layer, Model
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError


class Block(NamedTuple):
    smallest: int  # of the sizes of its groups, immune members included
    largest: int
    rate: float  # of a pair
    share: float  # of people who are in it


def active_layers(model: Model) -> dict[str, Layer]:
    """The layers that infect anyone, fastest first: the order in which a step is most stable."""
    layers = [(name, x) for name, x in model.layers.items() if x.rate > 0 and x.sizes.largest > 1]
    return dict(sorted(layers, key=lambda item: -item[1].rate))


def largest_group(model: Model) -> int:
    return max((layer.sizes.largest for layer in active_layers(model).values()), default=1)


def blocks(layer: Layer, by_size: bool = False) -> list[Block]:
    """By rising size. ``by_size`` keeps sizes apart even if they share a rate."""
    if not (by_size or layer.size_exponent):
        return [Block(1, layer.sizes.largest, layer.rate, 1.0)]
    sizes = enumerate(zip(layer.pair_rates, layer.sizes.size_biased, strict=True), 1)
    return [Block(size, size, rate, share) for size, (rate, share) in sizes if share > 0]


def cell_count(layer: Layer) -> int:
    """The pairs of a number of susceptibles and of cases, over its blocks."""
    return sum(block.largest * (block.largest + 1) // 2 for block in blocks(layer))


def group_weights(layer: Layer, block: Block, immune: float) -> Floats:
    """A block's groups with 1, 2, … members who are not immune, per such person."""
    weights = layer.sizes.probabilities[: block.largest] / layer.sizes.mean
    weights[: block.smallest - 1] = 0
    return thinned(np.append(0, weights), immune)[1:] / (1 - immune) if immune else weights


def non_immune_share(epsilon: float, immune: float) -> float:
    """A share ``epsilon`` of the whole population, as a share of those who are not immune."""
    if epsilon + immune >= 1 or epsilon >= 1 - immune:
        raise InputError(
            f"epsilon is {epsilon:g}; it must be above 0 and below 1 - immune = {1 - immune:g}, "
            "the share of the population that can be infected"
        )
    return epsilon / (1 - immune)
