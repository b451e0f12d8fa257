"""The limit ODE of a model, as the arrays that its kernels read.

A layer is a set of isolated groups under one outside force. A group's state is its number S of
susceptibles and a row of ``exact.occupancy``, which says how many cases are in each stage. Groups
with no susceptible left infect nobody, and are not followed.

The vector of unknowns holds, per person who is not immune at the start:

    the cases in each stage, then the recovered
    τ of each layer: its rate of infection
    a summary of each layer: its susceptibles or, if edge-based, 1 − Θ
    1 − θ of the general population and of each block (zero unless edge-based)
    the groups of each block, by falling S and rising row

The edge-based model has a block for each size, whatever the rates.
"""

from functools import lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from epilayers.deterministic.blocks import active_layers, blocks, largest_group
from epilayers.exact.occupancy import occupancies, occupancy_count
from epilayers.model import Model
from epilayers.model.history import NaturalHistory
from epilayers.support.arrays import Floats, Integers
from epilayers.support.errors import InputError
from epilayers.support.memory import require_memory

MAX_STAGES = 200
MAX_STATES = 100_000_000
NEGLIGIBLE = 1e-250  # added to every state, it keeps clear of subnormal numbers, which are slow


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
    chain: Any  # a Chain, or a moments.sweep.Expansion
    immune: float
    general_rate: float  # among those who are not immune
    force_bounds: Floats  # [layer]: no force from within it is larger
    first_blocks: Integers  # [layer], and one past the last block
    sizes: Integers  # [block]: of its largest group
    rates: Floats  # [block]: of a pair
    shares: Floats  # [block]: of people who are in it
    offsets: Integers  # [block]: where its groups start, and where the last ends
    edge_based: bool
    length: int  # of the vector, with any room for scratch


def state_count(model: Model, edge_based: bool = False) -> int | None:
    """The number of group states; None if the natural history is no short chain of stages."""
    stages = model.history.stage_count
    if stages is None or stages > MAX_STAGES:
        return None
    return sum(
        occupancy_count(stages + 1, block.largest - 1)
        for layer in active_layers(model).values()
        for block in blocks(layer, edge_based)
    )


def build_system(model: Model, edge_based: bool = False) -> System:
    layers, largest = active_layers(model).values(), largest_group(model)
    _check_size(model, edge_based, largest)
    chain = _chain(model.history, model.local_exponent, largest)
    stages = len(chain.rates)
    every = [block for layer in layers for block in blocks(layer, edge_based)]
    states = [occupancy_count(stages + 1, block.largest - 1) for block in every]
    return assemble(model, chain, stages, states, 1 + len(every), edge_based)


def assemble(
    model: Model, chain: Any, stages: int, states: list[int], spare: int, edge_based: bool = False
) -> System:
    """With this many ``states`` in each block, and ``spare`` unknowns before the first."""
    by_layer = [blocks(layer, edge_based) for layer in active_layers(model).values()]
    every = [block for layer in by_layer for block in layer]
    head = stages + 1 + 2 * len(by_layer) + spare
    return System(
        chain=chain,
        immune=float(model.immune),
        general_rate=float(model.general_rate * (1 - model.immune)),
        force_bounds=np.array([max(b.rate * b.largest for b in x) for x in by_layer], float),
        first_blocks=np.array([*accumulate(map(len, by_layer), initial=0)]),
        sizes=np.array([block.largest for block in every], np.int64),
        rates=np.array([block.rate for block in every], float),
        shares=np.array([block.share for block in every], float),
        offsets=np.array([*accumulate(states, initial=head)]),
        edge_based=edge_based,
        length=head + sum(states),
    )


def shapes_named(model: Model) -> str:
    """The gamma shapes that are not 1, for a message."""
    shapes = {"latent_shape": model.latent_shape, "infectious_shape": model.infectious_shape}
    return " and ".join(f"{key} is {shape:g}" for key, shape in shapes.items() if shape != 1)


def _check_size(model: Model, edge_based: bool, largest: int) -> None:
    name = "the edge-based model" if edge_based else "the limit ODE"
    states, stages = state_count(model, edge_based), model.history.stage_count
    if states is None or stages is None:
        raise InputError(
            f"{shapes_named(model)}; {name} needs a whole number for each shape, and at most "
            f"{MAX_STAGES} stages in all. The methods 'moments' and 'ensemble' take any shape"
        )
    what = f"{name}, with {stages} stage(s) of infection in groups of up to {largest:,},"
    if any(layer.size_exponent for layer in active_layers(model).values()):
        what += " which size_exponent keeps apart by size,"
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
