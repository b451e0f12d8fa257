"""The limit ODE of a model, as the arrays that its kernels read.

A whole gamma shape is a chain of exponential *phases*. A layer is a set of isolated groups under
one outside force. A group's state is its number S of susceptibles and a row of ``exact.occupancy``,
which says how many cases are in each phase. Groups with no susceptible left are not followed.

The immune play no part, so the limit is solved among the others, a share 1 − v of the population:
their general rate is β(1 − v), and a group of size k holds Binomial(k, 1 − v) of them. The vector
of unknowns holds, for each of those people:

    the cases in each phase, then the recovered
    τ of each layer: its rate of infection
    a summary of each layer: its susceptibles or, if edge-based, 1 − Θ
    Λ of each layer: the force from outside it (zero if edge-based)
    1 − θ of the general population and of each block (zero unless edge-based)
    the groups of each block, by falling S and rising row

The edge-based model has a block for each size, whatever the rates.
"""

from functools import lru_cache
from itertools import accumulate

import numpy as np

from epilayers.deterministic.counts.equations import Chain, EdgeBasedSystem, System
from epilayers.deterministic.layers import active_layers, blocks, largest_group
from epilayers.exact.occupancy import occupancies, occupancy_count
from epilayers.model import Model
from epilayers.model.history import NaturalHistory
from epilayers.support.arrays import Floats
from epilayers.support.memory import require_memory

MAX_PHASES = 200
MAX_STATES = 100_000_000
_REMEDY = "use the method 'auto', cap the group sizes, or simulate"


def history_of(model: Model) -> NaturalHistory:
    """Of a model for which ``chain_obstacle`` finds nothing."""
    history = model.arrays.disease.simple
    assert history
    return history


def phase_rates(history: NaturalHistory) -> tuple[Floats, int]:
    """The rate at which each phase is left, and how many of them are latent."""
    periods = history.periods
    rates = [period.stage_rate for period in periods for _ in range(int(period.shape))]
    return np.array(rates), len(rates) - int(history.infectious.shape)


def phase_count(model: Model) -> int:
    return int(sum(model.arrays.disease.shape.tolist()))


def chain_obstacle(model: Model) -> str | None:
    """Why an infection is no short chain of phases that is the same for everyone."""
    disease = model.arrays.disease
    if not model.arrays.is_simple:
        return (
            "it takes only a latent and an infectious stage, with no kinds, members, imports or "
            "isolation"
        )
    shapes = disease.shape.tolist()
    if all(shape.is_integer() for shape in shapes) and sum(shapes) <= MAX_PHASES:
        return None
    key = "stages.{}.shape" if model.stages else "{}_shape"
    named = [
        f"{key.format(x)} is {y:g}" for x, y in zip(disease.stages, shapes, strict=True) if y != 1
    ]
    return f"{' and '.join(named)}; it needs whole shapes, which add up to at most {MAX_PHASES}"


def state_count(model: Model, edge_based: bool = False) -> int:
    """The number of group states."""
    phases = phase_count(model)
    return sum(
        occupancy_count(phases + 1, block.largest - 1)
        for layer in active_layers(model).values()
        for block in blocks(layer, edge_based)
    )


def obstacle(model: Model, edge_based: bool = False) -> str | None:
    """Why the ODE, or the edge-based model, cannot solve a model."""
    if reason := chain_obstacle(model):
        return reason
    if state_count(model, edge_based) > MAX_STATES:
        return f"{_groups_named(model)} have more than {MAX_STATES:,} states to hold in memory"
    return None


def _groups_named(model: Model) -> str:
    named = (
        f"groups of up to {largest_group(model):,} with {phase_count(model)} phase(s) of infection"
    )
    apart = any(layer.size_exponent for layer in active_layers(model).values())
    return named + ", which size_exponent keeps apart by size," * apart


def build_system(model: Model, edge_based: bool = False) -> System:
    arrays, phases = model.arrays, phase_count(model)
    by_layer = [blocks(layer, edge_based) for layer in active_layers(model).values()]
    every = [block for layer in by_layer for block in layer]
    states = [occupancy_count(phases + 1, block.largest - 1) for block in every]
    largest = max((block.largest for block in every), default=1)
    if (size := 48 * sum(states) + (14 * phases + 28) * occupancy_count(phases, largest)) > 1e7:
        require_memory(size, f"the ODE of {_groups_named(model)}", _REMEDY)
    head = phases + 1 + 3 * len(by_layer) + 1 + len(every)
    return (EdgeBasedSystem if edge_based else System)(
        chain=_chain(history_of(model), arrays.local_exponent, largest),
        general_rate=float(arrays.general_rate * (1 - arrays.people.immune_share)),
        force_bounds=np.array([max(b.rate * b.largest for b in x) for x in by_layer], float),
        first_blocks=np.array([*accumulate(map(len, by_layer), initial=0)]),
        sizes=np.array([block.largest for block in every], np.int64),
        rates=np.array([block.rate for block in every], float),
        shares=np.array([block.share for block in every], float),
        offsets=np.array([*accumulate(states, initial=head)]),
    )


@lru_cache(maxsize=1)
def _chain(history: NaturalHistory, exponent: float, largest: int) -> Chain:
    rates, latent = phase_rates(history)
    table = occupancies(len(rates), largest)
    moving = np.ascontiguousarray((table.counts * rates).T)
    return Chain(
        rates=rates,
        latent_phases=latent,
        moving=moving,
        leaving=moving.sum(axis=0),
        pressure=table.counts[:, latent:].sum(axis=1, dtype=float) ** exponent,
        advance=table.advance.view(np.uint32),  # an unsigned index needs no test of its sign
        enter=table.enter.view(np.uint32),
        ends=table.ends,
    )
