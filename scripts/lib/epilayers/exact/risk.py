"""Risk in the field's terms: R₀, the chance of an outbreak, attack rates and critical immunity."""

import math

from epilayers.exact.generations import generation_number
from epilayers.exact.groups import fellow_members, groups_of
from epilayers.exact.immunity import Estimate, threshold
from epilayers.exact.outbreaks import local_outbreak
from epilayers.exact.reproduction import affordable_groups
from epilayers.exact.survival import survival_chance
from epilayers.model import Model, ModelLike, as_model

# The work for R₀ and for the chance of an outbreak grows as the cube of a group's size.
_LARGEST, _MAX_WORK = 1000, 1.5e9


def basic_reproduction_number(model: ModelLike) -> float | None:
    """R₀, at the model's immunity; None where ``obstacle`` gives a reason."""
    model = as_model(model)
    return None if obstacle(model) else generation_number(model)


def outbreak_probability(model: ModelLike) -> float | None:
    """From one case, in a large population; None where ``obstacle`` gives a reason."""
    model = as_model(model)
    return None if obstacle(model) else survival_chance(model)


def attack_rates(model: ModelLike, seed: int = 0) -> dict[str, float]:
    """The share of a case's fellow members that its outbreak in the group reaches, by layer.

    Nobody is immune. A layer in which everybody is alone has 0.
    """
    return {name: each.value for name, each in attack_estimates(as_model(model), seed).items()}


def critical_immunity(model: ModelLike, seed: int = 0) -> float:
    """The least ``immune`` at which R_I is at most 1."""
    return threshold(as_model(model), seed).value


def obstacle(model: Model) -> str | None:
    """Why R₀ and the chance of an outbreak cannot be computed, if they cannot."""
    layers = {name: groups_of(layer, model.immune) for name, layer in model.layers.items()}
    for name, groups in layers.items():
        if not groups.transmits:
            continue
        if model.local_exponent != 1 and groups.law.largest > 2:
            return "no formula for sublinear rates"
        sizes = groups.weights if groups.size_exponent else [groups.law.largest]
        if groups.law.largest > _LARGEST or sum(size**3 for size in sizes) > _MAX_WORK:
            return f"too costly for groups of up to {groups.law.largest:,} in {name}"
    return None


def attack_estimates(model: Model, seed: int) -> dict[str, Estimate]:
    model = model.replace(immune=0)
    groups, estimates = min(2**19, affordable_groups(model, seed) / 4), {}
    for index, (name, layer) in enumerate(model.layers.items()):
        outbreak = local_outbreak(model, layer, groups, seed + index)
        others = fellow_members(layer.sizes) or math.inf
        estimates[name] = Estimate(
            min(outbreak.mean(0) / others, 1.0), math.sqrt(outbreak.variance(0)) / others
        )
    return estimates
