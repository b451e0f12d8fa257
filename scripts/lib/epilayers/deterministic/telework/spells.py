"""The spells of telework that a model has, and whether the ODE can follow them."""

import math
from typing import NamedTuple

from epilayers.deterministic.blocks import active_layers, blocks
from epilayers.deterministic.system import MAX_STAGES, shapes_named
from epilayers.exact.occupancy import occupancy_count
from epilayers.model import Model
from epilayers.support.arrays import Integers

# States of whole groups, and pairs of states of their parts. The ensemble is quicker beyond the
# first figures, and memory runs short beyond the second.
_QUICK, _MOST = (500_000, 200_000_000), (10_000_000, 10_000_000_000)
_LARGEST, _MOST_PAIRS = 300, 50_000_000  # of one size


class Sending(NamedTuple):
    name: str  # of the measure
    kept: Integers  # f(k)


def spells(model: Model) -> dict[str, list[Sending]]:
    """By layer, the measures that send people home where that can change who is infected."""
    found: dict[str, list[Sending]] = {}
    layers = active_layers(model)
    for name, measure in model.measures.items():
        if (telework := measure.telework) and telework.layer in layers:
            law = layers[telework.layer].sizes
            if law.probabilities[(kept := telework.on_site(law)) < law.sizes].any():
                found.setdefault(telework.layer, []).append(Sending(name, kept))
    return found


def obstacle(model: Model, quickly: bool = False) -> str | None:
    """Why the ODE cannot follow this model's telework, or not ``quickly``; None if it can."""
    stages, states, pairs = model.history.stage_count, 0, [0]
    if stages is None or stages > MAX_STAGES:
        return f"{shapes_named(model)}, and it needs whole shapes and at most {MAX_STAGES} stages"
    sending = spells(model)
    for name, layer in active_layers(model).items():
        sizes = [block.largest for block in blocks(layer, name in sending)]
        states += sum(occupancy_count(stages + 1, size) for size in sizes)
        if name not in sending:
            continue
        first, *others = sending[name]
        if others or model.measures[first.name].repeat:
            cause = f"and measures.{others[0].name} both thin" if others else "repeats in"
            return f"measures.{first.name} {cause} {name}, and it follows one spell in each layer"
        if sizes[-1] > _LARGEST:
            return f"{name} has groups of {sizes[-1]:,}, and it parts those of up to {_LARGEST}"
        for size, kept in ((size, int(first.kept[size - 1])) for size in sizes):
            pairs.append(math.prod(occupancy_count(stages + 1, n) for n in (kept, size - kept)))
    most_states, most_pairs = _QUICK if quickly else _MOST
    if states > most_states or sum(pairs) > most_pairs or max(pairs) > _MOST_PAIRS:
        return f"with {stages} stage(s) of infection, the groups have too many states for it"
    return None
