"""The states of the groups in simulated epidemics, at a given prevalence."""

from typing import NamedTuple

import numpy as np

from epilayers.model import Model
from epilayers.simulation.replicates import run_seeds
from epilayers.simulation.simulator import Simulator
from epilayers.simulation.timeline import Timeline
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError

_ATTEMPTS_PER_RUN = 200


class GroupStates(NamedTuple):
    """Averages over ``runs`` runs."""

    runs: int
    s: float
    i: float
    groups: dict[str, Floats]  # by layer, [S, I]: groups in that state, per person


def group_states(
    model: Model, *, population: int, prevalence: float, runs: int, initial: int = 1, seed: int = 0
) -> GroupStates:
    """The mean state of the first ``runs`` runs that reach ``prevalence``, when they first do."""
    simulator = Simulator(model, population, initial, record=True)
    totals = [np.zeros((layer.sizes.largest + 1,) * 2) for layer in model.layers.values()]
    found, people = 0, np.zeros(4)
    for run_seed in run_seeds(seed, runs * _ATTEMPTS_PER_RUN):
        cases = simulator.cases(run_seed)
        timeline = Timeline(cases)
        if (time := timeline.first_time(prevalence * population)) is None:
            continue
        people += timeline.counts(np.array([time]), population)[:, 0]
        infected, infectious = (
            cases.infection <= time,
            (cases.onset <= time) & (time < cases.recovery),
        )
        for index, total in enumerate(totals):
            sizes, groups = simulator.group_sizes(index), cases.groups[:, index]
            susceptible = sizes - np.bincount(groups[infected], minlength=len(sizes))
            state = susceptible * len(total) + np.bincount(groups[infectious], minlength=len(sizes))
            total += np.bincount(state, minlength=total.size).reshape(total.shape)
        if (found := found + 1) == runs:
            s, _, i, _ = people / (runs * population)
            layers = zip(model.layers, totals, strict=True)
            return GroupStates(runs, s, i, {name: x / (runs * population) for name, x in layers})
    raise InputError(
        f"only {found} of {runs * _ATTEMPTS_PER_RUN:,} runs reach a prevalence of {prevalence:g}; "
        "lower the prevalence, or start from more cases"
    )
