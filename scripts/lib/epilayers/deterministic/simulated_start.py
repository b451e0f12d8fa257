"""The start of the limit ODE as the paper finds it: the mean state of simulated outbreaks."""

import numpy as np

from epilayers.deterministic.blocks import active_layers
from epilayers.deterministic.request import Request
from epilayers.deterministic.starts import count_groups
from epilayers.deterministic.system import System
from epilayers.model import Model
from epilayers.model.history import NaturalHistory
from epilayers.simulation.interface import immune_people
from epilayers.simulation.snapshots import Snapshot, snapshots
from epilayers.support.arrays import Floats, Integers
from epilayers.support.seeds import derive_seed


def simulated_start(model: Model, system: System, request: Request) -> Floats:
    """Over runs from a single case, each stopped when a share ε is first infectious."""
    counts, recovered = np.zeros(system.offsets[-1]), len(system.chain.rates)
    random = np.random.default_rng(derive_seed(request.seed, "limit", "stages"))
    positions = [list(model.layers).index(name) for name in active_layers(model)]
    for snapshot in snapshots(
        model,
        population=request.population,
        prevalence=request.epsilon,
        runs=request.runs,
        seed=request.seed,
    ):
        stages = _stages(model.history, snapshot, random)
        counts[: recovered + 1] += np.bincount(stages, minlength=recovered + 1)
        for layer, at in enumerate(positions):
            groups = snapshot.cases.groups[: len(stages), at]
            columns = snapshot.sizes[at], snapshot.susceptible[at], groups, stages
            count_groups(system, counts, layer, *(np.array(x, np.int64) for x in columns))
    people = request.runs * (request.population - immune_people(model, request.population))
    state, susceptible = counts / people, (people - counts[: recovered + 1].sum()) / people
    state[recovered] = 1 - susceptible - state[:recovered].sum()
    return state


def _stages(history: NaturalHistory, snapshot: Snapshot, random: np.random.Generator) -> Integers:
    """The stage of each case so far; one past the last for the recovered.

    A simulation draws whole periods. Given its length, the stages of one end at uniform times.
    """
    cases, time = snapshot.cases, snapshot.time
    so_far = int(np.searchsorted(cases.infection, time, "right"))
    stages = np.zeros(so_far, np.int64)
    for period, starts, ends in (
        (history.latency, cases.infection[:so_far], cases.onset[:so_far]),
        (history.infectious, cases.onset[:so_far], cases.recovery[:so_far]),
    ):
        stages[ends <= time] += int(period.shape)
        if period.shape > 1:
            within = (starts <= time) & (time < ends)
            elapsed = (time - starts[within]) / (ends[within] - starts[within])
            stages[within] += random.binomial(int(period.shape) - 1, elapsed)
    return stages
