"""The layers of a model, as the methods that count a group's members see them.

A *block* is the groups of a layer that can be pooled: all of them or, where a pair's rate depends
on the size, those of one size.
"""

from typing import NamedTuple

from epilayers.model import Model
from epilayers.model.arrays import LayerArrays
from epilayers.support.arrays import Integers


class Block(NamedTuple):
    smallest: int  # of the sizes of its groups, immune members included
    largest: int
    rate: float  # of a pair
    share: float  # of people who are in it


class Sending(NamedTuple):
    """A measure that sends people home from a layer."""

    name: str
    kept: Integers  # f(k)


def active_layers(model: Model) -> dict[int, LayerArrays]:
    """By route, the layers that infect anyone. The fastest go first, for a stabler step."""
    layers = enumerate(model.arrays.layers, 1)
    active = [(route, layer) for route, layer in layers if layer.rate and layer.sizes.largest > 1]
    return dict(sorted(active, key=lambda item: -item[1].rate))


def largest_group(model: Model) -> int:
    return max((layer.sizes.largest for layer in active_layers(model).values()), default=1)


def blocks(layer: LayerArrays, by_size: bool = False) -> list[Block]:
    """By rising size. ``by_size`` keeps sizes apart even if they share a rate."""
    if not (by_size or layer.size_exponent):
        return [Block(1, layer.sizes.largest, layer.rate, 1.0)]
    sizes = enumerate(zip(layer.pair_rates, layer.sizes.size_biased, strict=True), 1)
    return [Block(size, size, rate, share) for size, (rate, share) in sizes if share > 0]


def sendings(model: Model) -> dict[str, list[Sending]]:
    """By layer, the measures that send people home where that can change who is infected."""
    found: dict[str, list[Sending]] = {}
    laws = {layer.name: layer.sizes for layer in active_layers(model).values()}
    for name, measure in model.measures.items():
        if (telework := measure.telework) and telework.layer in laws:
            law = laws[telework.layer]
            if law.probabilities[(kept := telework.on_site(law)) < law.sizes].any():
                found.setdefault(telework.layer, []).append(Sending(name, kept))
    return found
