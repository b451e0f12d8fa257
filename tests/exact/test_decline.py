"""A negative growth rate gives late infections a great weight, which plain samples miss."""

import math

import numpy as np
import pytest

from epilayers import Layer, Model
from epilayers.exact.outbreaks import local_outbreaks
from epilayers.exact.reproduction import growth_rate, growth_root
from epilayers.exact.routes import routes_of
from models import french
from stats import Z_LIMIT


def test_a_steep_decline_is_within_its_stated_error():
    model = french(0.001, 0, infectious_shape=2)
    assert growth_rate(model) == pytest.approx(-1.077, abs=5e-4)
    root = growth_root(model.replace(infectious_shape=2.0001))
    assert root.error < 0.002 * abs(root.value)
    assert root.value == pytest.approx(growth_rate(model), abs=3 * root.error)


def test_one_too_steep_to_sample_has_an_error_that_covers_it(caplog):
    layers = {"group": Layer(rate=1e-4, sizes=[0, 0, 0, 1])}
    model = Model(general_rate=1e-9, recovery_rate=1, infectious_shape=4, layers=layers)
    root = growth_root(model.replace(infectious_shape=4 + 1e-9))
    assert root.value == pytest.approx(growth_rate(model), abs=2 * root.error)
    assert "over 0.2%" in caplog.text


@pytest.mark.parametrize(
    "history",
    [
        {"infectious_shape": 0.3},
        {"infectious_shape": 30.5, "immune": 0.3},
        {"infectious_shape": 1.5, "latent_rate": 2, "latent_shape": 0.7, "local_exponent": 0.5},
    ],
)
def test_splitting_changes_no_mean(history):
    layers = {"group": Layer(rate=0.3, sizes=[0, 0, 1, 0, 0, 1])}
    routes = routes_of(Model(general_rate=0, recovery_rate=1, layers=layers, **history))
    tilt = min(routes.decay_rate / 2, 1)
    plain, split = (local_outbreaks(routes, 2**17, 1, each)[0] for each in (0, tilt))
    error = math.sqrt(sum(np.var(x.batches(-tilt / 4), ddof=2) / 32 for x in (plain, split)))
    assert split.mean(-tilt / 4) == pytest.approx(plain.mean(-tilt / 4), abs=Z_LIMIT * error)
    assert error < 0.006 * plain.mean(-tilt / 4)
