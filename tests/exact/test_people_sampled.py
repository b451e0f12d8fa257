"""The formulas for stages and kinds, against sampled graphs, epidemics and groups."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

from epilayers import analyze, simulate
from epilayers.exact import risk
from epilayers.exact.final_size import final_size_by_kind
from epilayers.exact.reproduction import growth_rate, growth_root
from people_models import with_everything, with_hospital, with_schools
from stats import Z_LIMIT, assert_same_mean


def contact_graph(model, groups, rng):
    """Who would infect whom, [source, target]; then each person's kind, immunity and pressure."""
    disease, people, layers, *_ = model.arrays
    counts = layers[0].compositions[rng.choice(len(layers[0].weights), groups, p=layers[0].weights)]
    kind = np.repeat(np.tile(np.arange(people.count), groups), counts.ravel())
    everyone, stage = np.arange(len(kind)), np.zeros(len(kind), int)
    pressure = np.zeros((len(kind), 1 + len(layers)))
    for index, shape in enumerate(disease.shape):
        who = everyone[stage == index]
        time = rng.gamma(shape, disease.mean[kind[who], index] / shape)
        pressure[who] += time[:, None] * disease.infectivity[kind[who], index]
        stage[who] = (disease.next[kind[who], index].cumsum(1) < rng.random((len(who), 1))).sum(1)
    immune = rng.random(len(kind)) < people.immune[kind]
    catching, edges = people.susceptibility[kind] * ~immune, []
    for b, susceptibility in enumerate(people.susceptibility):
        mean = model.general_rate * pressure[:, 0] * people.mixing[kind, b] * susceptibility
        sources = np.repeat(everyone, rng.poisson(mean))
        targets = rng.choice(everyone[kind == b], len(sources))
        edges.append((sources[~immune[targets]], targets[~immune[targets]]))
    for route, layer in enumerate(layers, start=1):
        seated, sizes = everyone, counts.sum(axis=1)
        if route > 1:
            seated = rng.permutation(everyone[rng.random(len(kind)) < layer.members[kind]])
            sizes = rng.choice(layer.sizes.largest, len(seated), p=layer.sizes.probabilities) + 1
        group = np.repeat(np.arange(len(sizes)), sizes)[: len(seated)]
        for apart in range(1, layer.sizes.largest):
            seats = np.flatnonzero(group[apart:] == group[:-apart])
            rates, pair = layer.pair_rates[sizes[group[seats]] - 1], seated[[seats, seats + apart],]
            for source, target in (pair, pair[::-1]):
                exposure = rates * pressure[source, route] * catching[target]
                hit = rng.exponential(size=len(seats)) < exposure
                edges.append((source[hit], target[hit]))
    ends = tuple(np.concatenate(edges, axis=1))
    graph = sparse.csr_array((np.ones(len(ends[0])), ends), shape=(len(kind),) * 2)
    return graph, kind, immune, pressure.sum(axis=1)


def test_the_chance_and_size_of_an_outbreak_are_the_giant_components_of_a_sampled_graph():
    model, rng, found = with_everything(), np.random.default_rng(1), []
    for _ in range(16):
        graph, kind, immune, pressure = contact_graph(model, 20_000, rng)
        labels = connected_components(graph, connection="strong")[1]
        core, reached = np.argmax(labels == np.bincount(labels).argmax()), []
        for edges in (graph, graph.T.tocsr()):
            order = breadth_first_order(edges, core, return_predecessors=False)
            reached.append(np.isin(np.arange(len(kind)), order))
        sizes = [reached[0][kind == b].mean() for b in (0, 1)]
        chances = [reached[1][(kind == b) & ~immune & (pressure > 0)].mean() for b in (0, 1)]
        found.append([*sizes, np.average(chances, weights=np.bincount(kind[~immune]))])
    expected = *final_size_by_kind(model), risk.outbreak_probability(model)
    for sample, value in zip(np.transpose(found), expected, strict=True):
        assert_same_mean(sample, value)
        assert Z_LIMIT * sample.std() / 4 < 0.03 * value  # a rate that is 5% off would show


def test_simulated_epidemics_have_that_chance_and_size():
    model = with_everything().replace(general_rate=0.5)
    result = analyze(model)
    runs = simulate(model, population=1500, runs=4000, seed=1)
    assert_same_mean(runs.final_size > result.final_size / 3, result.outbreak_probability)
    runs = simulate(model, population=30_000, runs=30, initial=30, seed=1)
    for kind, size in zip(model.kinds, final_size_by_kind(model, 0.001), strict=True):
        assert_same_mean(runs[f"final_size_{kind}"], size)
    assert runs.entered_late.mean() == pytest.approx(result.entered["late"], rel=0.015)


@pytest.mark.parametrize("general", [0.25, 0.02])
def test_simulated_groups_agree_with_the_sweep_in_growth_and_in_decline(general):
    model = with_hospital(1 + 1e-9).replace(general_rate=general)
    root = growth_root(model, fine=True)
    exact = growth_rate(with_hospital().replace(general_rate=general))
    assert (exact > 0) == (general > 0.1)
    assert 0 < Z_LIMIT * root.error < 1e-4 * (1 if exact > 0 else 5)
    assert root.value == pytest.approx(exact, abs=Z_LIMIT * root.error)


def test_with_compositions_the_stated_error_is_the_spread_about_the_exact_rate():
    model = with_schools().replace(general_rate=0.8)
    exact, model = growth_rate(model), model.replace(latent_shape=1 + 1e-9)
    scores = [(x.value - exact) / x.error for x in (growth_root(model, 9 * i) for i in range(40))]
    assert_same_mean(scores, 0)
    assert np.std(scores) == pytest.approx(1, rel=0.4)
