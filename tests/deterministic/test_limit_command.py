"""``epilayers limit``, and what it refuses."""

import io

import pandas as pd
import pytest

from epilayers import Layer, Model, limit, reduce
from epilayers.deterministic.methods import candidates
from epilayers.deterministic.request import Request
from epilayers.support.errors import InputError
from models import french, small_groups


def automatic(model):
    return [solver.method for solver in candidates(model, Request(epsilon=0.01), changing=False)]


def test_the_table_is_that_of_the_function(run, tmp_path):
    out, plot = tmp_path / "limit.csv", tmp_path / "limit.png"
    model = small_groups(2, latent_rate=1)
    grid = "--epsilon", 0.01, "--t-max", 20, "--points", 41
    status, _, messages = run(model, *grid, "--out", out, "--plot", plot)
    expected = limit(model, epsilon=0.01, t_max=20, points=41)
    assert status == 0 and f"{expected.attrs['peak_size']:.7g}" in messages
    assert list(expected) == [*"tsier", "cumulative"] and list(expected.t[:2]) == [0, 0.5]
    pd.testing.assert_frame_equal(pd.read_csv(out), expected, rtol=1e-9)
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_the_model_may_be_a_path_and_nothing_else(tmp_path):
    small_groups(2).save(path := tmp_path / "model.yaml")
    for function in (limit, reduce):
        assert function(path, t_max=5).equals(function(small_groups(2), t_max=5))
        assert function(str(path), t_max=5).equals(function(path, t_max=5))
        with pytest.raises(InputError, match="path of a model file"):
            function({"general_rate": 2}, t_max=5)


def test_without_an_end_it_runs_until_the_epidemic_is_over(run):
    table = pd.read_csv(io.StringIO(run(french())[1]))
    assert table.i.iloc[-1] < 1e-6 * table.i.max() < table.i.iloc[len(table) * 3 // 4]


def test_an_end_long_after_the_epidemic_has_no_cases():
    table = limit(french(), t_max=1e300, points=2)
    assert list(table.iloc[-1][["i", "r"]]) == pytest.approx(
        [0, table.attrs["final_size"]], abs=1e-15
    )


def test_it_says_when_it_estimates_and_when_it_ignores_the_network(run):
    model = small_groups(2, infectious_shape=0.5).replace_layer("work", mean_degree=2)
    messages = run(model, "--epsilon", 0.3, "--method", "ensemble", "--tolerance", 0.01)[2]
    assert "standard error" in messages and "plain model" in messages
    assert "standard error" not in run(small_groups(2))[2]


@pytest.mark.parametrize(
    ("history", "method"),
    [
        ({"latent_rate": 1, "infectious_shape": 2}, "ode"),
        ({"infectious_shape": 3}, "ode"),
        ({"infectious_shape": 6}, "ensemble"),
        ({"infectious_shape": 1.5}, "ensemble"),
        ({"latent_rate": 1, "latent_shape": 2, "immune": 0.5}, "ode"),
        ({"latent_rate": 1, "latent_shape": 3}, "ensemble"),
        ({"latent_rate": 1, "latent_shape": 1.5}, "ensemble"),
    ],
)
def test_the_automatic_method_and_the_one_that_it_falls_back_on(history, method):
    assert automatic(french(**history))[:2] == ["moments", method]


def test_few_states_need_no_moments():
    assert automatic(french())[0] == "ode"
    assert automatic(small_groups(2, latent_rate=1))[0] == "ode"


@pytest.mark.parametrize(
    ("largest", "history", "method"),
    [
        (50, {"latent_rate": 1}, "ode"),
        (50, {"infectious_shape": 3}, "ensemble"),
        (500, {}, "ensemble"),
    ],
)
def test_the_fallback_counts_the_states_of_every_size(largest, history, method):
    model = french(**history).replace_layer("workplace", sizes=[1] * largest)
    assert "ode" in automatic(model)
    assert ("ode" in automatic(model.replace_layer("workplace", size_exponent=1))) == (
        method == "ode"
    )


BY_SIZE = french().replace_layer("workplace", sizes=[1] * 1000, size_exponent=1)
HUGE = french(latent_rate=1).replace(layers={"town": Layer(rate=1e-4, sizes=[1] * 5000)})


@pytest.mark.parametrize(
    ("model", "arguments", "message"),
    [
        (HUGE, ["--method", "ode"], "states to hold in memory; use the method 'auto'"),
        (french(infectious_shape=20), ["--method", "ode"], "memory"),
        (french(infectious_shape=0.5), ["--method", "edge-based"], "needs whole shapes"),
        (french(latent_rate=1, latent_shape=2.5), ["--method", "ode"], "latent_shape is 2.5;"),
        (BY_SIZE, ["--method", "ode"], "size_exponent keeps apart by size"),
        *(
            (french(immune=0.7), ["--epsilon", 0.3, *options], "below 0.3, the share who are not")
            for options in ([], ["--method", "ensemble"], ["--start", "eigenvector"])
        ),
        (french(), ["--epsilon", 0], "epsilon is 0;"),
        (french(), ["--epsilon", 1e-20], "'eigenvector' follows a single case"),
        (french(), ["--epsilon", 1], "epsilon is 1.0"),
        (french(), ["--epsilon", "nan"], "epsilon is nan"),
        (french(), ["--t-max", -1], "t_max is -1.0"),
        (french(), ["--points", 1], "points is 1"),
        (french(), ["--tolerance", 0], "tolerance is 0.0"),
        (french(), ["--method", "ensemble", "--tolerance", 1e-8], "at least 5e-05"),
        (french(), ["--start", "published"], "needs the method edge-based"),
        (french(0.1, 0.1, 0.001), ["--start", "eigenvector"], "starts no epidemic"),
        (french(0.1, 0.1, 0.001), ["--start", "simulated"], "starts no epidemic"),
        (french(), ["--start", "eigenvector", "--epsilon", 0.5], "peaks at"),
        (french(), ["--start", "simulated", "--epsilon", 0.5], "peaks at"),
        (french(infectious_shape=0.5), ["--start", "simulated"], "needs whole shapes"),
        (
            small_groups(2).replace_layer("home", rate=20),
            ["--method", "edge-based", "--start", "published", "--epsilon", 0.5],
            "leaves 0 to 1",
        ),
    ],
)
def test_refusals(run, model, arguments, message):
    status, out, messages = run(model, *arguments)
    assert (status, out) == (2, "") and message in messages


def test_a_trough_too_deep_to_sample_is_left_to_the_moments_with_a_warning(caplog):
    stop = {"start": 10, "duration": 42, "scale": {"general": 0}}
    model = Model(
        general_rate=0.35,
        recovery_rate=0.25,
        infectious_shape=20.000001,
        layers={"household": {"rate": 0.16, "sizes": [1, 1, 1, 1]}},
        measures={"lockdown": stop},
    )
    found = limit(model, epsilon=0.001).attrs
    assert found["method"] == "moments" and found["error"] > 0.63  # the ODE's gap in s at shape 20
    assert "may be wrong by as much as" in caplog.text
