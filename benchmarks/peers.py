"""Other simulators, on cases as near to ours as their models allow.

EoN and epiworldpy have no uniform mixing on top of a network, so a random graph stands in for the
general population. Building their graphs is not timed. Covasim builds and runs its own model.
"""

import time
from collections.abc import Callable, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from epilayers.model import Model
from timing import INITIAL, POPULATION

EON_DEGREE, EPIWORLD_DEGREE = 20, 10
EPIWORLD_STEPS, EPIWORLD_RECOVERY, EPIWORLD_TRANSMISSION = 150, 0.125, 0.011
COVASIM_DAYS = 180

DIFFERENCES = {
    "EoN": (
        f"fast_SIR, exact in continuous time; weighted cliques, and a random graph of mean degree "
        f"{EON_DEGREE} for general mixing"
    ),
    "epiworldpy": (
        f"{EPIWORLD_STEPS} daily steps; the same cliques and a random graph of mean degree "
        f"{EPIWORLD_DEGREE}, with one rate for all links, set to give an epidemic of similar size"
    ),
    "Covasim": (
        f"{COVASIM_DAYS} daily steps of its default disease, without waning or measures; ages by "
        "year, a viral load for each case, and stored contacts in its four hybrid layers. Ours has "
        "two kinds, seven stages, complete groups in three layers, a lockdown and isolation, and "
        "runs in continuous time until no case is left"
    ),
}


class Run(NamedTuple):
    seconds: float
    final_size: float


def _links(model: Model, degree: int) -> Iterator[tuple[int, int, float]]:
    """Pairs of people, and their rate."""
    rng = np.random.default_rng(1)
    for layer in model.layers.values():
        sizes = rng.choice(layer.sizes.largest, POPULATION, p=layer.sizes.probabilities) + 1
        ends = np.cumsum(sizes)
        for group in np.split(rng.permutation(POPULATION), ends[ends < POPULATION]):
            yield from ((*pair, layer.rate) for pair in combinations(group.tolist(), 2))
    for one, other in rng.integers(POPULATION, size=(POPULATION * degree // 2, 2)).tolist():
        if one != other:
            yield one, other, model.general_rate / degree


def eon(model: Model) -> Callable[[int], Run]:
    """Build the graph, and return a function that runs one epidemic on it, from a seed."""
    import EoN
    import networkx

    graph = networkx.empty_graph(POPULATION)
    for one, other, rate in _links(model, EON_DEGREE):
        before = graph.get_edge_data(one, other, {"weight": 0})["weight"]
        graph.add_edge(one, other, weight=before + rate)

    def run(seed: int) -> Run:
        start = time.perf_counter()
        *_, recovered = EoN.fast_SIR(
            graph,
            tau=1,
            gamma=model.recovery_rate,
            initial_infecteds=range(INITIAL),
            transmission_weight="weight",
            rng=np.random.default_rng(seed),
        )
        return Run(time.perf_counter() - start, recovered[-1] / POPULATION)

    return run


def epiworld(model: Model) -> Callable[[int], Run]:
    from epiworldpy.epimodels import ModelSIR

    sources, targets, _ = zip(*_links(model, EPIWORLD_DEGREE), strict=True)
    peer = ModelSIR("benchmark", INITIAL / POPULATION, EPIWORLD_TRANSMISSION, EPIWORLD_RECOVERY)
    peer.agents_from_edgelist(sources, targets, POPULATION, False)
    peer.verbose_off()

    def run(seed: int) -> Run:
        start = time.perf_counter()
        peer.run(EPIWORLD_STEPS, seed)
        elapsed = time.perf_counter() - start
        return Run(elapsed, 1 - peer.get_db().get_today_total()["counts"][0] / POPULATION)

    return run


def covasim(seed: int, initial: int, population: int = POPULATION) -> Run:
    """In CPU time."""
    import covasim

    start = time.process_time()
    peer = covasim.Sim(
        pop_size=population,
        pop_infected=initial,
        pop_type="hybrid",
        n_days=COVASIM_DAYS,
        use_waning=False,
        rand_seed=seed,
        verbose=0,
    )
    peer.run()
    return Run(time.process_time() - start, peer.results["cum_infections"][-1] / population)
