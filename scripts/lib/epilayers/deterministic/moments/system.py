"""A model's system and uniform start, with the cases of each layer expanded to some order."""

from functools import lru_cache, reduce
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from epilayers.deterministic.blocks import active_layers, blocks, group_weights, non_immune_share
from epilayers.deterministic.moments.case import case
from epilayers.deterministic.moments.pruning import repack
from epilayers.deterministic.moments.sweep import Expansion
from epilayers.deterministic.moments.tables import joined, layer_tables
from epilayers.deterministic.moments.terms import MAX_ORDER
from epilayers.deterministic.system import NEGLIGIBLE, System, assemble
from epilayers.kernels.jit import kernel
from epilayers.model import Model
from epilayers.model.history import NaturalHistory
from epilayers.support.arrays import Floats, Integers

POPULATION_MODES = 40  # of each period, for the cases of the whole population


class Depth(NamedTuple):
    """How the cases of one layer are expanded."""

    history: NaturalHistory
    order: int
    built: int  # the order of its tables, which serve any lower one too


def expanded_system(model: Model, depths: list[Depth], modes: int = POPULATION_MODES) -> System:
    """Every cell has the order of its layer, and keeps it until ``capacities`` are set."""
    history, layers = model.history, active_layers(model).values()
    largest, orders = [layer.sizes.largest for layer in layers], [x.order for x in depths]
    each = zip(depths or [Depth(history, 0, 0)], largest or [1], strict=True)
    tables = reduce(
        joined, (layer_tables(x.history, model.local_exponent, x.built, size) for x, size in each)
    )
    first_rows, cell_orders, widths = [], [], []
    for layer, order, row in zip(layers, orders, accumulate(largest, initial=0), strict=False):
        for block in blocks(layer):
            first_rows.append(row)
            widths.append(tables.widths[row:, order][_cells(block.largest)[1]])
            cell_orders.append(np.full(len(widths[-1]), order, np.uint8))
    one, stages = case(history, modes), len(history.periods)
    modes = len(one.degrees)
    system = assemble(model, None, stages, [int(x.sum()) for x in widths], spare=modes)
    case_places = system.offsets[0] - modes + np.arange(modes)
    case_places[one.degrees == 0] = np.arange(stages)
    in_use = np.concatenate([np.zeros(0, np.uint8), *cell_orders])
    chain = Expansion(
        rates=np.array([1 / period.mean for period in history.periods]),
        latent_stages=stages - 1,
        case=one,
        first_modes=np.append(np.flatnonzero(one.degrees == 0), modes),
        case_places=case_places,
        case_reach=np.full(modes, modes, np.uint64),
        tables=tables,
        first_rows=np.array(first_rows, np.int64),
        first_cells=np.array([*accumulate(map(len, widths), initial=0)]),
        capacities=np.where(np.arange(MAX_ORDER + 1) < np.reshape(orders, (-1, 1)), -1.0, np.inf),
        scratch=system.length,
        places=np.concatenate([system.offsets[:1], *widths]).cumsum().astype(np.uint64),
        orders=in_use,
        wanted=in_use.copy(),
    )
    widest = max(modes, int(tables.strides.max()))
    return system._replace(chain=chain, length=system.length + widest * (widest + 2))


def expanded_start(model: Model, system: System, epsilon: float) -> Floats:
    """A share ``epsilon``, which may be 0, has just turned infectious, at random."""
    epsilon, chain = non_immune_share(epsilon, model.immune), system.chain
    state, tables = np.zeros(system.length), chain.tables
    state[chain.case_places] = epsilon * chain.case.at_onset
    log_factorials = np.log(np.arange(max(system.sizes, default=0) + 1).clip(1)).cumsum()
    every = [(layer, block) for layer in active_layers(model).values() for block in blocks(layer)]
    for index, (layer, block) in enumerate(every):
        susceptible, cases = _cells(block.largest)
        members = susceptible + cases
        logs = log_factorials[members] - log_factorials[cases] - log_factorials[susceptible]
        logs += susceptible * np.log1p(-epsilon) + cases * np.log(max(epsilon, NEGLIGIBLE))
        masses = group_weights(layer, block, model.immune)[members - 1] * np.exp(logs)
        held = np.flatnonzero(masses > 1e-20 * epsilon + NEGLIGIBLE)
        cell, row = chain.first_cells[index] + held, chain.first_rows[index] + cases[held]
        widths = tables.widths[row, chain.orders[cell]]
        which, term = np.nonzero(np.arange(widths.max(initial=0)) < widths[:, None])
        at_onset = tables.at_onset[tables.first_terms[row[which]] + term]
        state[chain.places[cell[which]].astype(np.int64) + term] = masses[held[which]] * at_onset
    return state


def unpack(system: System, state: Floats) -> None:
    """Give every cell all the terms of its layer's order, as at the start."""
    chain = system.chain
    cells = np.diff(chain.first_cells[system.first_blocks])
    chain.wanted[:] = np.isfinite(chain.capacities).sum(axis=1).repeat(cells)
    _repack(system, state)


@kernel
def _repack(system: System, state: Floats) -> None:
    repack(system, state, np.empty_like(state))


@lru_cache(maxsize=64)
def _cells(size: int) -> tuple[Integers, Integers]:
    """S and C of a block's cells, in their order."""
    room, cases = np.tril_indices(size)
    return size - room, cases
