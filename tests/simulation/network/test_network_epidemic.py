"""The network simulator, against explicit graphs and against the plain simulator."""

import itertools

import numpy as np
import pytest
from scipy import sparse, stats
from scipy.sparse.csgraph import dijkstra

from epilayers.model import Layer, Model
from epilayers.simulation.cases import GENERAL_ROUTE, INITIAL
from epilayers.simulation.general.populations import draw_seating
from epilayers.simulation.general.simulator import GeneralSimulator
from epilayers.simulation.simulator import Simulator
from epilayers.support.threads import ordered_map


def run_on_network(model, population, initial, seed):
    return GeneralSimulator(model, population, initial, record=True).cases(seed)


def model_with(mean_degree=None, probability=0.0, size_exponent=0, **disease):
    overlap = {"layer": "home", "probability": probability}
    layers = {
        "home": Layer(rate=0.7, sizes="france", size_exponent=size_exponent),
        "work": Layer(
            rate=0.08 * 30**size_exponent,
            sizes=[1] * 20,
            mean_degree=mean_degree,
            overlap=overlap,
            size_exponent=size_exponent,
        ),
    }
    return Model(general_rate=0.5, recovery_rate=1.25, layers=layers, **disease)


def summary(infection):
    return [len(infection), infection.mean(), np.sum(infection < 1)]


def largest_z(ones, others):
    return np.abs(stats.ttest_ind(ones, others, equal_var=False).statistic).max()


def on_stored_graph(model, population, initial, seed):
    """Infection times as shortest paths, on undirected links that are drawn in advance."""
    random = np.random.default_rng(seed)
    seating = draw_seating(model, population, np.array([seed], np.uint64))
    contacts = random.poisson(model.general_rate * 20, population)  # no period lasts 20
    sources = [np.repeat(np.arange(population), contacts)]
    targets = [(sources[0] + random.integers(1, population, contacts.sum())) % population]
    delays = [random.uniform(0, 20, contacts.sum())]
    for row, layer in enumerate(model.layers.values()):
        people = np.argsort(seating.group[row])
        groups = seating.group[row][people]
        others = np.bincount(groups)[groups] - 1
        for step in range(1, layer.sizes.largest):
            one = np.flatnonzero(groups[:-step] == groups[step:])
            density = np.minimum(1, (layer.mean_degree or np.inf) / others[one])
            rate = layer.rate / others[one] ** layer.size_exponent
            linked = random.random(len(one)) < density
            for source, target in itertools.permutations([one[linked], one[linked] + step]):
                sources.append(people[source])
                targets.append(people[target])
                delays.append(random.exponential((density / rate)[linked]))
    source, target, delay = map(np.concatenate, (sources, targets, delays))
    shape = model.infectious_shape
    period = random.gamma(shape, 1 / (shape * model.recovery_rate), population)
    shape = model.latent_shape
    latency = random.gamma(shape, 1 / (shape * (model.latent_rate or np.inf)), population)
    first, others = np.split(random.permutation(population), [initial])
    latency[first], immune = 0, others[: round(model.immune * population)]
    kept = np.flatnonzero((delay < period[source]) & ~np.isin(target, immune))
    kept = kept[np.argsort(delay[kept])]
    kept = kept[np.unique(source[kept] * population + target[kept], return_index=True)[1]]
    graph = sparse.csr_array(
        ((delay + latency[source])[kept], (source[kept], target[kept])), (population, population)
    )
    times = dijkstra(graph, indices=first, min_only=True)
    return times[np.isfinite(times)]


@pytest.mark.parametrize(
    "disease",
    [
        {},
        {"latent_rate": 2, "infectious_shape": 2.5},
        {"latent_rate": 2, "latent_shape": 4, "size_exponent": 0.7, "immune": 0.2},
    ],
)
def test_revealed_links_match_a_stored_graph(disease):
    model = model_with(3, 0.5, **disease)
    stored = [summary(on_stored_graph(model, 10_000, 500, seed)) for seed in range(80)]

    def distance(model):
        runs = [summary(run_on_network(model, 10_000, 500, 1000 + n).infection) for n in range(200)]
        return largest_z(stored, runs)

    assert distance(model) < 3.5
    assert distance(model.replace_layer("work", rate=1.05 * model.layers["work"].rate)) > 3.5


@pytest.mark.parametrize(
    "disease",
    [
        {},
        {"infectious_shape": 0.5, "latent_rate": 1},
        {"local_exponent": 0.5},
        {"local_exponent": 0.5, "latent_rate": 2, "infectious_shape": 3},
    ],
)
def test_no_overlap_and_complete_groups_are_the_plain_model(disease):
    def measures(cases):
        by_layer = np.bincount(cases.layer[500:])
        return [*summary(cases.infection), cases.recovery.mean(), *by_layer]

    def distance(model):
        runs = [measures(run_on_network(model, 10_000, 500, 1000 + n)) for n in range(150)]
        return largest_z(plain, runs)

    model = model_with(None if "local_exponent" in disease else 19, 0, **disease)
    simulator = Simulator(model, 10_000, 500, record=True)
    plain = [measures(simulator.cases(seed)) for seed in range(150)]
    assert distance(model) < 3.8
    assert distance(model.replace_layer("work", rate=1.05 * model.layers["work"].rate)) > 3.8


@pytest.mark.parametrize(("size", "degree"), [(4, 5), (12, 4), (40, 2.5)])
def test_a_case_has_a_binomial_number_of_links(size, degree):
    """With instant transmission and a long latency, the first case infects its neighbours."""
    layer = Layer(rate=1e9, sizes=[0] * (size - 1) + [1], mean_degree=degree)
    model = Model(general_rate=0, recovery_rate=1, latent_rate=1e-3, layers={"work": layer})
    simulator = GeneralSimulator(model, size, 1, record=True)
    links = [np.sum(simulator.cases(seed).infector == 0) for seed in range(3000)]
    law = stats.binom(size - 1, min(1, degree / (size - 1)))
    assert abs(np.mean(links) - law.mean()) <= 3.5 * law.std() / len(links) ** 0.5
    assert np.var(links) == pytest.approx(law.var(), rel=0.1)


def test_the_record_is_a_possible_history():
    model = model_with(probability=0.6, local_exponent=0.5, latent_rate=1)
    cases = run_on_network(model, 5000, 200, 3)
    assert np.all(cases.layer[:200] == INITIAL) and np.all(cases.infector[:200] == -1)
    assert np.all(cases.onset[:200] == 0)
    assert np.all(np.diff(cases.infection) >= 0)
    later, infector = cases.infection[200:], cases.infector[200:]
    assert np.all((cases.onset[infector] <= later) & (later < cases.recovery[infector]))
    assert set(cases.layer[200:]) == {GENERAL_ROUTE, 1, 2}
    for layer in (0, 1):
        local = cases.layer == layer + 1
        assert np.array_equal(
            cases.groups[local, layer], cases.groups[cases.infector[local], layer]
        )


def test_threads_give_the_same_epidemics():
    def run(seed):
        return run_on_network(model_with(3, 0.5), 5000, 50, seed).recovery.tobytes()

    alone = ordered_map(run, range(8), 1)
    assert ordered_map(run, range(8), 4) == alone
    assert len(set(alone)) == 8


@pytest.mark.parametrize(("population", "initial"), [(1, 1), (2, 1), (30, 30)])
def test_the_smallest_populations(population, initial):
    model = model_with(1, 1).replace(general_rate=1e9)
    assert len(run_on_network(model, population, initial, 0).onset) == population
