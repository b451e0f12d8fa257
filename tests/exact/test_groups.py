"""Immunity, rates that depend on size, and gamma latency, by every route."""

import math

import numpy as np
import pytest
from scipy.stats import binom

from epilayers import Layer, Model
from epilayers.exact.final_size import final_size
from epilayers.exact.outbreaks import local_outbreaks
from epilayers.exact.reproduction import (
    growth_rate,
    growth_root,
    is_estimated,
    reproduction,
    reproduction_root,
)
from epilayers.exact.routes import routes_of
from epilayers.exact.sweep import local_infections
from models import small_groups
from stats import Z_LIMIT


def outbreak_in(layer, model):
    return local_outbreaks(routes_of(model.replace(layers={"group": layer})))[0]


def with_keys(model, immune=0.2):
    model = model.replace(immune=immune, general_rate=1.4)
    model = model.replace_layer("home", rate=2.5, size_exponent=1)
    return model.replace_layer("work", rate=0.6, size_exponent=0.5)


@pytest.mark.parametrize("size_exponent", [0, 0.7, 2])
@pytest.mark.parametrize("immune", [0, 1e-12, 0.3, 0.999])
def test_a_local_outbreak_is_the_mixture_over_sizes_and_immune_members(immune, size_exponent):
    layer = Layer(rate=0.8, sizes=[1, 2, 0, 2, 0, 0, 1], size_exponent=size_exponent)
    model = Model(general_rate=1, recovery_rate=1, latent_rate=2, latent_shape=2, immune=immune)
    for discount in (0, 0.4):
        expected = sum(
            weight
            * binom.pmf(range(k), k - 1, 1 - immune)
            @ local_infections(model, x, k, discount)
            for k, (weight, x) in enumerate(
                zip(layer.sizes.size_biased, layer.pair_rates, strict=True), start=1
            )
        )
        assert outbreak_in(layer, model).mean(discount) == pytest.approx(expected)


@pytest.mark.parametrize("history", [{}, {"local_exponent": 0.5}])
def test_simulated_groups_and_susceptibility_sets_agree_with_the_sweep(history):
    model = with_keys(small_groups(3, latent_rate=1.5, latent_shape=3, **history))
    changed = model.replace(latent_shape=3 + 1e-9)
    assert is_estimated(changed) and not is_estimated(model)
    for solve in (growth_root, reproduction_root):
        value, error, _ = solve(changed)
        assert value == pytest.approx(solve(model).value, abs=Z_LIMIT * error + 1e-8)


def test_without_layers_they_have_their_classical_forms():
    model = Model(general_rate=4, recovery_rate=1, latent_rate=2, latent_shape=2.5, immune=0.4)
    rate, size = growth_rate(model), final_size(model, 0.01)
    assert reproduction(model)[0] == pytest.approx(2.4)
    assert (1 + rate) * (1 + rate / 5) ** 2.5 == pytest.approx(2.4)
    assert 0.6 - size == pytest.approx(0.59 * math.exp(-4 * size))


@pytest.mark.parametrize(("rate", "size_exponent"), [(1.5, 1), (0.07, 0.5)])
def test_many_large_sizes_are_interpolated_closely(rate, size_exponent):
    layer = Layer(rate=rate, sizes=1 / np.arange(1, 301), size_exponent=size_exponent)
    model = Model(general_rate=1, recovery_rate=1)
    each = [local_infections(model, x, k)[-1] for k, x in enumerate(layer.pair_rates, start=1)]
    assert len(outbreak_in(layer, model).groups.blocks) < 130
    found = outbreak_in(layer, model).mean(0)
    assert found == pytest.approx(layer.sizes.size_biased @ each, rel=1e-7)
