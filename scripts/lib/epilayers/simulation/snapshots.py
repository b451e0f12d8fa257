"""The states of the groups in simulated epidemics, at a given prevalence."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epilayers.kernels.calendar import HaltedError
from epilayers.model import Model
from epilayers.simulation.budget import Budget
from epilayers.simulation.cases import Cases
from epilayers.simulation.interface import checked_initial, immune_people
from epilayers.simulation.replicates import run_seeds
from epilayers.simulation.simulator import Simulator
from epilayers.simulation.timeline import BYTES_PER_CASE, Timeline
from epilayers.support.arrays import Integers
from epilayers.support.errors import InputError

_ATTEMPTS_PER_RUN = 200


class Snapshot(NamedTuple):
    cases: Cases  # of the whole run; the next snapshot overwrites them
    time: float
    sizes: list[Integers]  # [layer][group], the immune included
    susceptible: list[Integers]  # [layer][group]: neither immune nor infected by then


def snapshots(
    model: Model, *, population: int, prevalence: float, runs: int, initial: int = 1, seed: int = 0
) -> Iterator[Snapshot]:
    """The first ``runs`` runs that reach ``prevalence``, each when it first does.

    They lead up to time 0, so no measure is in force.
    """
    model = model.replace(measures={})
    initial, immune = checked_initial(model, population, initial), immune_people(model, population)
    budget = Budget(Simulator.memory_use(model, True), population, 1, BYTES_PER_CASE * population)
    simulator = Simulator(model, population, initial, record=True, clocks=budget.clocks(initial))
    found, layers = 0, range(len(model.layers))
    for run_seed in run_seeds(seed, runs * _ATTEMPTS_PER_RUN):
        try:
            cases = simulator.cases(run_seed)
        except HaltedError:
            raise budget.refusal() from None
        if (time := Timeline(cases).first_time(prevalence * population)) is None:
            continue
        escaped = [simulator.unreached(layer) for layer in layers]
        if immune:  # those who are not are a uniform choice of the unreached
            random, count = np.random.default_rng(run_seed), population - immune - len(cases.layer)
            escaped = [random.multivariate_hypergeometric(each, count) for each in escaped]
        later = cases.groups[cases.infection > time].T
        susceptible: list[Integers] = [
            each + np.bincount(groups, minlength=len(each))
            for each, groups in zip(escaped, later, strict=True)
        ]
        yield Snapshot(cases, time, [simulator.group_sizes(layer) for layer in layers], susceptible)
        if (found := found + 1) == runs:
            return
    raise InputError(
        f"only {found} of {runs * _ATTEMPTS_PER_RUN:,} runs reach a prevalence of {prevalence:g}; "
        "lower the prevalence, or start from more cases"
    )
