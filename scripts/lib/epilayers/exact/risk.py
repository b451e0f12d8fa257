"""Risk in the field's terms: R₀, the chance of an outbreak, attack rates and critical immunity."""

import math

import numpy as np

from epilayers.exact.groups import Groups
from epilayers.exact.members import Means
from epilayers.exact.outbreak_probability import (
    MAX_PROFILES,
    profile_count,
    solve_outbreak_probability,
)
from epilayers.exact.outbreaks import local_outbreaks
from epilayers.exact.reproduction import (
    Root,
    affordable_groups,
    means_at,
    noise,
    reproduction_root,
)
from epilayers.exact.roots import falling_root
from epilayers.exact.routes import Routes, Source, excess, routes_of
from epilayers.model import ModelLike, as_model
from epilayers.model.arrays import ModelArrays

# The work for R₀ grows as the cube of a group's size.
_LARGEST, _MAX_WORK = 1000, 1.5e9


def basic_reproduction_number(model: ModelLike | Source) -> float | None:
    """R₀, at the model's immunity; None where ``obstacle`` gives a reason.

    It is the growth by generations of Pellis, Ball and Trapman (2012).
    """
    if obstacle(routes := _routes(model)):
        return None
    number, _, outbreaks = reproduction_root(routes)
    if number < 1e-100 or not any(groups.transmits for groups in routes.layers):
        return number

    def surplus(growth: float) -> float:
        return excess([routes.general() / growth, *[x.by_generation(growth) for x in outbreaks]])

    return falling_root(surplus, min(number, 1.0), max(number, 1.0), 1e-12)


def outbreak_probability(model: ModelLike | Source) -> float | None:
    """From one initial case, in a large population; None where there is an obstacle."""
    routes = _routes(model)
    return None if probability_obstacle(routes) else solve_outbreak_probability(routes)


def attack_rates(model: ModelLike | Source, seed: int = 0) -> dict[str, float]:
    """The share of a case's fellow members that its outbreak in the group reaches, by layer.

    The case is a uniform member, and nobody is immune. A layer in which all are alone has 0.
    """
    return {name: each.value for name, each in attack_estimates(_routes(model), seed).items()}


def critical_immunity(model: ModelLike | Source, seed: int = 0) -> float:
    """The least share immune, the same in every kind, at which R_I is at most 1."""
    return immunity_estimate(_routes(model), seed).value


def obstacle(model: Source) -> str | None:
    """Why R₀ and the chance of an outbreak cannot be computed, if they cannot."""
    routes = routes_of(model)
    for name, groups in zip(routes.arrays.routes[1:], routes.layers, strict=True):
        if not groups.transmits:
            continue
        if groups.local_exponent != 1 and groups.law.largest > 2:
            return "no formula for sublinear rates"
        sizes = groups.size_weights() if groups.size_exponent else [groups.law.largest]
        if groups.law.largest > _LARGEST or sum(size**3 for size in sizes) > _MAX_WORK:
            return f"too costly for groups of up to {groups.law.largest:,} in {name}"
    return None


def probability_obstacle(routes: Routes) -> str | None:
    """Why the chance of an outbreak cannot be computed, if it cannot."""
    if reason := obstacle(routes):
        return reason
    for name, groups in zip(routes.arrays.routes[1:], routes.layers, strict=True):
        if groups.transmits and not groups.is_listed:
            types, largest = len(groups.members.types), groups.law.largest
            return f"too costly for {types} unequal kinds in groups of {largest} in {name}"
    if (count := profile_count(routes)) > MAX_PROFILES:
        return f"too costly for stages that weigh the routes in {count} different proportions"
    return None


def attack_rate_of(groups: Groups, mean: Means) -> float:
    """From the mean outbreak of each kind, or from one estimate of it."""
    weights = [seat.members and seat.share / seat.members for seat in groups.members.seats]
    return float(weights @ np.atleast_2d(mean).sum(axis=1)) / (groups.fellow_members or math.inf)


def attack_estimates(routes: Routes, seed: int) -> dict[str, Root]:
    routes, estimates = routes.with_immunity(0), {}
    outbreaks = local_outbreaks(routes, min(2**19, affordable_groups(routes, seed) / 4), seed)
    for name, outbreak in zip(routes.arrays.routes[1:], outbreaks, strict=True):
        batches = [attack_rate_of(outbreak.groups, batch) for batch in outbreak.batches(0)]
        error = math.sqrt(np.var(batches, ddof=2) / len(batches)) if batches else 0.0
        estimates[name] = Root(min(attack_rate_of(outbreak.groups, outbreak.mean(0)), 1.0), error)
    return estimates


def immunity_estimate(routes: Routes, seed: int) -> Root:
    """It does not depend on the immunity that the model has."""
    # A search takes some ten samples.
    groups = min(2**18, affordable_groups(routes.with_immunity(0), seed) / 16)

    def surplus(immune: float) -> Root:
        if immune == 1:
            return Root(-1.0, 0.0)
        changed = routes.with_immunity(immune)
        outbreaks = local_outbreaks(changed, groups, seed)
        return Root(excess(means_at(changed, outbreaks, 0)), noise(changed, outbreaks, 0))

    if not surplus(0.0).error:
        return Root(falling_root(lambda x: surplus(x).value, 0.0, 1.0), 0.0)
    # Every level has its own noise, so a root would be picked for it. Take one step from there.
    level = falling_root(lambda x: surplus(x).value, 0.0, 1.0, 1e-2)
    low, high = max(level - 0.05 * (1 - level), 0), level + 0.05 * (1 - level)
    slope = (surplus(low).value - surplus(high).value) / (high - low)
    miss, error, _ = surplus(level)
    if slope <= 0 or level + miss / slope < -4 * error / slope:
        return Root(level, high - low if slope <= 0 else 0.0)
    return Root(min(max(level + miss / slope, 0.0), high), error / slope)


def _routes(model: ModelLike | Source) -> Routes:
    return routes_of(model if isinstance(model, Routes | ModelArrays) else as_model(model))
