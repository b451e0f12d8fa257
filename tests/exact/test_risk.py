"""R₀, the chance of an outbreak, attack rates and critical immunity, each by another route."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import brentq

from epilayers import Layer, Model, analyze, calibrate, simulate
from epilayers.cli.main import main
from epilayers.exact import risk
from epilayers.exact.final_size import final_size
from epilayers.exact.outbreaks import local_outbreaks
from epilayers.exact.reproduction import reproduction
from epilayers.exact.routes import routes_of
from models import french, small_groups
from shared_data import ROOT, shared_file
from stats import Z_LIMIT, assert_same_mean

# From a separate program: β, λ_H, λ_W, κ, the households' η and v; then R₀, R_I, the outbreak
# probability, the final size, the critical immunity and the two attack rates.
SEPARATE = [
    (1, 11.852, 0.00906, 1, 0, 0,
     2.3533758, 2.50242, 0.7834402, 0.9086611, 0.5758541, 0.9635152, 0.014787),
    (0.421, 0.653, 0.01162, 0.5, 0, 0,
     1.3500744, 1.4601511, 0.2266147, 0.4868008, 0.2607666, 0.4274305, 0.0218276),
    (1, 11.852, 0.00906, 2, 0.7, 0.3,
     1.6585621, 1.7075878, 0.6444438, 0.5098584, 0.5786373, 0.9862634, 0.0149259),
]  # fmt: skip
# Pellis, Cauchemez, Ferguson and Fraser (2020), without age: R₀, λ_H, β and the final size.
BRITISH = [0.3028352, 0.3407313, 0.1551266, 0.1331943, 0.04875621, 0.01405573]
BRITISH += [0.003261562, 0.002039142]
PELLIS = [(1.5, 0.5409828, 1.1473441, 0.6061269), (4, 4.6627184, 2.7950362, 0.9901828)]


def rows(source):
    if isinstance(source, str):
        return pd.read_csv(shared_file(f"reference/{source}")).to_numpy().tolist()
    return source


def with_keys(model):
    model = model.replace(immune=0.2, general_rate=1.1)
    return model.replace_layer("home", rate=2.5, size_exponent=1)


@pytest.mark.parametrize("source", [SEPARATE, "risk_values.csv"])
def test_the_values_of_a_separate_program_are_met(source):
    for general, home, work, shape, size_exponent, immune, *expected in rows(source):
        model = french(general, home, work, infectious_shape=shape, immune=immune)
        x = analyze(model.replace_layer("household", size_exponent=size_exponent))
        found = [x.basic_reproduction_number, x.reproduction_number, x.outbreak_probability]
        found += [x.final_size, x.critical_immunity, *x.attack_rates.values()]
        assert found == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("source", [PELLIS, "pellis_2020_gb.csv"])
def test_the_results_of_pellis_and_others_are_met(source):
    for number, home, general, size in rows(source):
        layers = {"household": Layer(rate=home, sizes=BRITISH, size_exponent=1)}
        model = Model(general_rate=general, recovery_rate=1, infectious_shape=1e6, layers=layers)
        found = risk.basic_reproduction_number(model), risk.outbreak_probability(model)
        assert (*found, final_size(model)) == pytest.approx((number, size, size), abs=5e-6)


def contact_graph(model, people, rng):
    """Who would infect whom in a sampled population, without the immune. [target, source]."""
    periods = rng.gamma(*np.array(model.history.infectious) ** [1, -1], people)
    sources = [np.repeat(np.arange(people), rng.poisson(model.general_rate * periods))]
    targets = [rng.integers(people, size=len(sources[0]))]
    for layer in model.layers.values():
        sizes = rng.choice(layer.sizes.largest, people, p=layer.sizes.probabilities) + 1
        group, seated = np.repeat(np.arange(people), sizes)[:people], rng.permutation(people)
        for apart in range(1, layer.sizes.largest):
            seats = np.flatnonzero(group[apart:] == group[:-apart])
            rates = layer.pair_rates[sizes[group[seats]] - 1]
            one, other = seated[seats], seated[seats + apart]
            for source, target in ((one, other), (other, one)):
                hit = rng.exponential(size=len(seats)) < rates * periods[source]
                sources.append(source[hit])
                targets.append(target[hit])
    edges = np.concatenate(targets), np.concatenate(sources)
    graph = sparse.csr_array((np.ones(len(edges[0]), bool), edges), shape=(people, people))
    open_ = np.flatnonzero(rng.random(people) >= model.immune)
    return graph[open_][:, open_]


def test_the_basic_number_is_the_growth_of_generations_in_a_sampled_graph():
    model = with_keys(small_groups(2, infectious_shape=0.5)).replace_layer("work", rate=0.6)
    rng, ratios = np.random.default_rng(1), []
    for _ in range(20):
        graph = contact_graph(model, 40_000, rng)
        # A column for each first case: their epidemics are small, and do not deplete each other.
        seen = latest = sparse.eye_array(graph.shape[0], 2000, dtype=bool, format="csr")
        counts = []
        for _ in range(6):
            latest = (graph @ latest) > seen
            seen = seen + latest
            counts.append(latest.sum())
        ratios.append(counts[-1] / counts[-2])
    number = risk.basic_reproduction_number(model)
    assert_same_mean(ratios, number)
    assert Z_LIMIT * np.std(ratios) / math.sqrt(len(ratios)) < 0.02 * number
    assert reproduction(model)[0] > 1.05 * number


@pytest.mark.parametrize(
    "model",
    [
        small_groups(0, infectious_shape=0.5, immune=0.1),
        small_groups(1, latent_rate=1.5).replace(general_rate=1.5),
        small_groups(2, infectious_shape=0.5).replace(general_rate=1.2),
        small_groups(3),
        small_groups(3).replace(general_rate=0).replace_layer("work", rate=0.7),
        with_keys(small_groups(3, latent_rate=1.5, latent_shape=2.5)),
    ],
)
def test_the_outbreak_probability_is_that_of_simulated_epidemics(model):
    runs = simulate(model, population=1000, runs=6000, seed=1)
    large = runs.final_size > final_size(model) / 3
    assert_same_mean(large, risk.outbreak_probability(model))


@pytest.mark.parametrize("shape", [1e-3, 0.5, 1, 30, 1e6])
@pytest.mark.parametrize("number", [1 + 1e-6, 1.001, 1.5, 40])
def test_without_layers_it_is_the_survival_of_a_branching_process(number, shape):
    def excess(p):
        return -math.expm1(-shape * math.log1p(number * p / shape)) / p - 1

    model = Model(general_rate=3 * number, recovery_rate=3, infectious_shape=shape)
    expected = brentq(excess, 1e-12, 1, xtol=1e-20)
    assert risk.outbreak_probability(model) == pytest.approx(expected, rel=1e-6)
    assert risk.basic_reproduction_number(model) == pytest.approx(number)


@pytest.mark.parametrize("number", [0.999, 1.00001, 1.001])
@pytest.mark.parametrize("general", [0, 0.4])
def test_next_to_the_threshold_a_fixed_period_still_gives_the_final_size(number, general):
    shares = {"home": 0.3, "work": 0.5 - general, "school": 0.2}
    model = with_keys(small_groups(3, infectious_shape=1e6))
    model = calibrate(model, reproduction_number=number, shares=shares)
    assert risk.outbreak_probability(model) == pytest.approx(final_size(model) / 0.8, rel=1e-5)
    assert (risk.outbreak_probability(model) > 0) == (number > 1)


@pytest.mark.parametrize("shape", [1e-3, 0.5, 1])
def test_next_to_the_threshold_pairs_have_their_closed_form(shape):
    """With L(x) = E exp(−x·T), a case and its partner both fail with the chance below."""

    def excess(p, general):
        def log_transform(rate):
            return -shape * math.log1p(rate / shape)

        alone = -math.expm1(log_transform(general * p))
        hit = 1 - alone - math.exp(log_transform(general * p + 5))
        return (alone + hit * alone) / p - 1

    general = 1.0005 / (2 - (1 + 5 / shape) ** -shape)
    layers = {"pair": Layer(rate=5, sizes=[0, 1])}
    model = Model(general_rate=general, recovery_rate=1, infectious_shape=shape, layers=layers)
    assert 1 < reproduction(model)[0] < 1.001
    expected = brentq(excess, 1e-12, 1, args=(general,), xtol=1e-20)
    assert risk.outbreak_probability(model) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("rate", "shape"), [(0.008, 1), (0.1, 1e-3), (0.05, 0.5), (12, 3)])
def test_in_a_large_group_the_generations_add_up_to_the_outbreak(rate, shape):
    layers = {"hall": Layer(rate=rate, sizes=[0] * 199 + [1])}
    model = Model(general_rate=1, recovery_rate=1, infectious_shape=shape, layers=layers)
    total = local_outbreaks(routes_of(model))[0].by_generation(1 + 1e-13)
    assert total == pytest.approx(199 * risk.attack_rates(model)["hall"], rel=1e-8)


rates = st.floats(-6, 4).map(lambda x: 10**x) | st.just(0)


@given(rates, rates, rates, st.sampled_from([0, 0.5, 0.99]), st.sampled_from([0, 1, 2]))
def test_at_any_rates_the_values_keep_their_order(general, home, work, immune, size_exponent):
    model = french(general, home, work, immune=immune)
    model = model.replace_layer("household", size_exponent=size_exponent)
    x = analyze(model)
    low, high = sorted([x.reproduction_number, 1])
    assert low <= x.basic_reproduction_number <= high
    assert 0 <= x.outbreak_probability <= x.final_size / (1 - immune) + 1e-9
    assert (x.critical_immunity > immune) == (x.reproduction_number > 1)
    if x.critical_immunity:
        assert reproduction(model.replace(immune=x.critical_immunity))[0] == pytest.approx(1)
    fixed = model.replace(infectious_shape=1e6)
    assert risk.outbreak_probability(fixed) == pytest.approx(
        final_size(fixed) / (1 - immune), abs=5e-6
    )


def test_sublinear_rates_have_estimates_or_reasons():
    model = small_groups(3, local_exponent=0.5, infectious_shape=2)
    exact, estimate = analyze(model), analyze(model.replace(infectious_shape=2 + 1e-9))
    assert exact.basic_reproduction_number is exact.outbreak_probability is None
    assert set(exact.reasons) == {"final_size", "basic_reproduction_number", "outbreak_probability"}
    assert reproduction(model.replace(immune=exact.critical_immunity))[0] == pytest.approx(1)
    assert exact.critical_immunity_error == 0 < estimate.critical_immunity_error < 0.002
    assert estimate.critical_immunity == pytest.approx(
        exact.critical_immunity, abs=Z_LIMIT * estimate.critical_immunity_error
    )
    for name, rate in exact.attack_rates.items():
        error = estimate.attack_rate_errors[name]
        assert estimate.attack_rates[name] == pytest.approx(rate, abs=Z_LIMIT * error)
        assert 0 < error < 0.01 * rate


def test_very_large_groups_have_a_reason(tmp_path, capsys):
    model = french().replace_layer("workplace", sizes=[100] + [0] * 1500 + [1], rate=1e-4)
    model.save(tmp_path / "large.yaml")
    assert analyze(tmp_path / "large.yaml").critical_immunity > 0
    assert main(["analyze", str(tmp_path / "large.yaml")]) == 0
    assert capsys.readouterr().out.count("too costly for groups of up to 1,502 in workplace") == 2


def test_the_command_gives_them_as_json(capsys):
    path = ROOT / "examples" / "influenza.yaml"
    assert main(["analyze", str(path), "--json"]) == 0
    values = json.loads(capsys.readouterr().out)
    for name in ("basic_reproduction_number", "outbreak_probability", "critical_immunity"):
        assert values[name] == getattr(risk, name)(path) > 0
    assert values["attack_rates"] == risk.attack_rates(path)
