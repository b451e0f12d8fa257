"""The parsimonious reduction, with immunity and gamma latency."""

import numpy as np
import pytest

from epilayers import reduce
from epilayers.deterministic.reduction import reduced_outcomes, uniform_model
from epilayers.exact.final_size import final_size
from epilayers.exact.reproduction import growth_rate
from epilayers.support.errors import InputError
from limit_equations import gap, scaled_groups, written_out
from models import small_groups

KEYS = [{}, {"latent_rate": 1}, {"latent_rate": 1, "latent_shape": 3}]


@pytest.mark.parametrize("keys", [*KEYS, {"latent_rate": 1, "latent_shape": 0.5}])
def test_it_has_the_growth_rate_the_immune_and_the_latency_of_the_model(keys):
    model = scaled_groups(2, immune=0.3, **keys)
    rate = growth_rate(model)
    uniform = uniform_model(rate, model)
    assert growth_rate(uniform) == pytest.approx(rate, rel=1e-9)
    assert (uniform.immune, uniform.history.latent) == (0.3, model.history.latent)
    table = reduce(model, epsilon=1e-9, t_max=30 / rate, points=6001)
    early = table[table.cumulative.between(1e-6, 1e-4)]
    assert np.polyfit(early.t, np.log(early.i), 1)[0] == pytest.approx(rate, rel=2e-3)
    assert table.attrs["contact_rate"] == uniform.general_rate
    assert table.attrs["final_size"] == pytest.approx(final_size(uniform, 1e-9), abs=1e-9)
    assert table.attrs["peak_size"] == pytest.approx(table.i.max(), abs=1e-5)
    assert reduced_outcomes(rate, model) == pytest.approx(reduced_outcomes(rate, model, 1e-9))


@pytest.mark.parametrize("keys", KEYS)
def test_a_large_start_is_a_share_of_everyone(keys):
    model = scaled_groups(2, immune=0.3, **keys)
    table = reduce(model, epsilon=0.05, t_max=80, points=8001)
    expected = written_out(uniform_model(growth_rate(model), model), 0.05, table.t.to_numpy())
    assert list(table) == [*"tseir", "cumulative"] and gap(table, expected) < 1e-7
    assert table.attrs["final_size"] == pytest.approx(0.7 - expected.s.iloc[-1], abs=1e-6)
    assert table.attrs["peak_size"] == pytest.approx(expected.i.max(), abs=1e-5)


def test_a_start_among_the_immune_is_refused():
    with pytest.raises(InputError, match=r"below 0\.4, the share who are not immune"):
        reduced_outcomes(0.5, small_groups(2, immune=0.6), 0.4)


@pytest.mark.parametrize(
    "keys", [{}, {"mean_degree": 2}, {"overlap": {"layer": "home", "probability": 0.2}}]
)
def test_it_says_once_that_it_ignores_the_network(keys, caplog):
    reduce(small_groups(2).replace_layer("work", **keys), t_max=1)
    assert caplog.text.count("only a simulation follows mean_degree and overlap") == len(keys)
