"""The limit ODE of a model, as the arrays that its kernels read.

A layer is a crowd of isolated groups under one outside force. A group's state is its number S of
susceptibles and a row of ``exact.occupancy``, which says how many cases are in each stage. Groups
with no susceptible left infect nobody, and are not followed.

The vector of unknowns holds, per person:

    the cases in each stage, then the immune
    τ of each layer: its rate of infection
    a summary of each layer: its susceptibles or, if edge-based, 1 − Θ
    1 − θ of the general population and of each block (zero unless edge-based)
    the groups of each block, by falling S and rising row

A block is a whole layer or, in the edge-based model, its groups of one size.
"""

from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from epilayers.exact.occupancy import occupancies, occupancy_count
from epilayers.model import Layer, Model
from epilayers.model.history import NaturalHistory
from epilayers.support.arrays import Floats, Integers
from epilayers.support.bounds import require_memory
from epilayers.support.errors import InputError

MAX_STAGES = 200
MAX_STATES = 100_000_000


class Chain(NamedTuple):
    """The natural history, and what it does to each row of cases."""

    rates: Floats  # [stage]
    latent_stages: int
    moving: Floats  # [stage, row]: the rate at which a case leaves that stage
    leaving: Floats  # [row]: their sum
    pressure: Floats  # [row]: I^θ
    advance: Integers
    enter: Integers
    ends: Integers


class System(NamedTuple):
    chain: Chain
    general_rate: float
    layer_rates: Floats
    first_blocks: Integers  # [layer], and one past the last block
    sizes: Integers  # [block]: of its largest group
    shares: Floats  # [block]: of people who are in it
    offsets: Integers  # [block]: where its groups start, and the length of the vector
    edge_based: bool


def active_layers(model: Model) -> dict[str, Layer]:
    """The layers that infect anyone, fastest first: the order in which a step is most stable."""
    layers = [(name, x) for name, x in model.layers.items() if x.rate > 0 and x.sizes.largest > 1]
    return dict(sorted(layers, key=lambda item: -item[1].rate))


def largest_group(model: Model) -> int:
    return max((layer.sizes.largest for layer in active_layers(model).values()), default=1)


def state_count(model: Model, edge_based: bool = False) -> int | None:
    """The number of group states; None if the natural history is no short chain of stages."""
    stages = model.history.stage_count
    if stages is None or stages > MAX_STAGES:
        return None
    return sum(
        occupancy_count(stages + 1, size - 1)
        for layer in active_layers(model).values()
        for size in _blocks(layer, edge_based)
    )


def build_system(model: Model, edge_based: bool = False) -> System:
    layers, largest = active_layers(model).values(), largest_group(model)
    _check_size(model, edge_based, largest)
    chain = _chain(model.history, model.local_exponent, largest)
    blocks = [_blocks(layer, edge_based) for layer in layers]
    sizes = [size for layer in blocks for size in layer]
    stages = len(chain.rates)
    head = stages + 1 + 2 * len(layers) + 1 + len(sizes)
    states = [occupancy_count(stages + 1, size - 1) for size in sizes]
    return System(
        chain=chain,
        general_rate=float(model.general_rate),
        layer_rates=np.array([layer.rate for layer in layers], float),
        first_blocks=np.array([*accumulate(map(len, blocks), initial=0)]),
        sizes=np.array(sizes, np.int64),
        shares=np.array([share for layer in blocks for share in layer.values()], float),
        offsets=np.array([*accumulate(states, initial=head)]),
        edge_based=edge_based,
    )


def _blocks(layer: Layer, edge_based: bool) -> dict[int, float]:
    if not edge_based:
        return {layer.sizes.largest: 1.0}
    return {size: share for size, share in enumerate(layer.sizes.size_biased, 1) if share > 0}


def _check_size(model: Model, edge_based: bool, largest: int) -> None:
    name = "the edge-based model" if edge_based else "the limit ODE"
    states, stages = state_count(model, edge_based), model.history.stage_count
    if states is None or stages is None:
        raise InputError(
            f"infectious_shape is {model.infectious_shape:g}; {name} needs a whole number, and at "
            f"most {MAX_STAGES} stages. The limit by the method 'ensemble' takes any shape"
        )
    what = f"{name}, with {stages} stage(s) of infection in groups of up to {largest:,},"
    remedy = "solve the limit by the method 'ensemble', cap the group sizes, or simulate"
    if states > MAX_STATES:
        raise InputError(f"{what} has more than {MAX_STATES:,} states to hold in memory; {remedy}")
    require_memory(
        48 * states + (14 * stages + 28) * occupancy_count(stages, largest), what, remedy
    )


@lru_cache(maxsize=1)
def _chain(history: NaturalHistory, exponent: float, largest: int) -> Chain:
    stages = history.stages
    table = occupancies(len(stages), largest - 1)
    rates = np.array([stage.rate for stage in stages], float)
    latent = sum(not stage.infectious for stage in stages)
    moving = np.ascontiguousarray((table.counts * rates).T)
    return Chain(
        rates=rates,
        latent_stages=latent,
        moving=moving,
        leaving=moving.sum(axis=0),
        pressure=table.counts[:, latent:].sum(axis=1, dtype=float) ** exponent,
        advance=table.advance.view(np.uint32),  # an unsigned index needs no test of its sign
        enter=table.enter.view(np.uint32),
        ends=table.ends,
    )
