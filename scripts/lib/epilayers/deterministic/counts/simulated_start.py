"""The start of the limit ODE as the paper finds it: the mean state of simulated outbreaks."""

import numpy as np

from epilayers.deterministic.counts.equations import System
from epilayers.deterministic.counts.system import history_of
from epilayers.deterministic.layers import active_layers
from epilayers.deterministic.request import Request
from epilayers.kernels.allocation import zeros
from epilayers.kernels.jit import kernel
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
    positions = [route - 1 for route in active_layers(model)]
    for snapshot in snapshots(
        model,
        population=request.population,
        prevalence=request.epsilon,
        runs=request.runs,
        seed=request.seed,
    ):
        phases = _phases(history_of(model), snapshot, random)
        counts[: recovered + 1] += np.bincount(phases, minlength=recovered + 1)
        for layer, at in enumerate(positions):
            groups = snapshot.cases.groups[: len(phases), at]
            columns = snapshot.sizes[at], snapshot.susceptible[at], groups, phases
            _count_groups(system, counts, layer, *(np.array(x, np.int64) for x in columns))
    people = request.runs * (request.population - immune_people(model, request.population))
    state, susceptible = counts / people, (people - counts[: recovered + 1].sum()) / people
    state[recovered] = 1 - susceptible - state[:recovered].sum()
    return state


def _phases(history: NaturalHistory, snapshot: Snapshot, random: np.random.Generator) -> Integers:
    """The phase of each case so far; one past the last for the recovered.

    A simulation draws whole periods. Given its length, the phases of one end at uniform times.
    """
    cases, time = snapshot.cases, snapshot.time
    so_far = int(np.searchsorted(cases.infection, time, "right"))
    phases = np.zeros(so_far, np.int64)
    for period, starts, ends in (
        (history.latency, cases.infection[:so_far], cases.onset[:so_far]),
        (history.infectious, cases.onset[:so_far], cases.recovery[:so_far]),
    ):
        phases[ends <= time] += int(period.shape)
        if period.shape > 1:
            within = (starts <= time) & (time < ends)
            elapsed = (time - starts[within]) / (ends[within] - starts[within])
            phases[within] += random.binomial(int(period.shape) - 1, elapsed)
    return phases


@kernel
def _count_groups(
    system: System,
    counts: Floats,
    layer: int,
    sizes: Integers,
    susceptible: Integers,
    groups: Integers,
    phases: Integers,
) -> None:
    """Count each of a layer's groups in its state, from the ``groups`` and ``phases`` of cases."""
    chain, rows = system.chain, zeros(len(sizes), np.int64)
    for case, group in enumerate(groups):
        if susceptible[group] and phases[case] < len(chain.rates):
            rows[group] = chain.enter[rows[group]]
            for phase in range(phases[case]):
                rows[group] = chain.advance[rows[group], phase]
    before = np.cumsum(chain.ends) - chain.ends  # [size − S]: the states with more susceptibles
    for group in range(len(sizes)):
        block = system.first_blocks[layer]
        while system.sizes[block] < sizes[group]:  # the last group filled may be of any size
            block += 1
        if susceptible[group]:
            room = system.sizes[block] - susceptible[group]
            counts[system.offsets[block] + before[room] + rows[group]] += 1
