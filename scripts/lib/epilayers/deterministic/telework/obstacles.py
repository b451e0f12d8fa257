"""Whether the ODE can follow a model's telework, and at what cost."""

import math

from epilayers.deterministic.counts.system import chain_obstacle, phase_count
from epilayers.deterministic.layers import active_layers, blocks, sendings
from epilayers.exact.occupancy import occupancy_count
from epilayers.model import Model

# States of whole groups, and pairs of states of their parts. The ensemble is quicker beyond the
# first figures, and memory runs short beyond the second.
_QUICK, _MOST = (500_000, 200_000_000), (10_000_000, 10_000_000_000)
_LARGEST, _MOST_PAIRS = 300, 50_000_000  # of one size


def obstacle(model: Model, quickly: bool = False) -> str | None:
    """Why the ODE cannot follow this model's telework, or not ``quickly``; None if it can."""
    if reason := chain_obstacle(model):
        return reason
    phases, sending, states, pairs = phase_count(model), sendings(model), 0, [0]
    for layer in active_layers(model).values():
        sizes = [block.largest for block in blocks(layer, layer.name in sending)]
        states += sum(occupancy_count(phases + 1, size) for size in sizes)
        if layer.name not in sending:
            continue
        first, *others = sending[layer.name]
        if others or model.measures[first.name].repeat:
            cause = f"and measures.{others[0].name} both thin" if others else "repeats in"
            return (
                f"measures.{first.name} {cause} {layer.name}, and the ODE follows one spell in "
                "each layer"
            )
        if sizes[-1] > _LARGEST:
            return (
                f"{layer.name} has groups of {sizes[-1]:,}, and the ODE supports telework in "
                f"groups of at most {_LARGEST}"
            )
        for size, kept in ((size, int(first.kept[size - 1])) for size in sizes):
            pairs.append(math.prod(occupancy_count(phases + 1, n) for n in (kept, size - kept)))
    most_states, most_pairs = _QUICK if quickly else _MOST
    if states > most_states or sum(pairs) > most_pairs or max(pairs) > _MOST_PAIRS:
        return f"with {phases} phase(s) of infection, the groups have too many states for the ODE"
    return None
