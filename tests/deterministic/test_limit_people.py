"""Stages, kinds and the model's own start, through ``limit``; and telework among them."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from epilayers import InputError, Model, limit, reduce, trajectories
from models import small_groups

EXAMPLES = Path(__file__).parents[2] / "examples"
FAMILIES = [
    {"adult": 1, "weight": 2},
    {"adult": 2, "child": 2, "weight": 2},
    {"child": 1, "weight": 1},
]
TOWN = Model(
    general_rate=0.5,
    epsilon=0.02,
    stages={
        "latent": {
            "mean": 0.5,
            "shape": 2,
            "next": {"ill": {"adult": 0.8, "child": 0.3}, "mild": 0.2},
        },
        "mild": {"mean": 1.5, "infectivity": 0.6},
        "ill": {
            "mean": {"adult": 1.5, "child": 1},
            "infectivity": {"general": 0.5, "home": 1, "workplace": 1},
            "next": {"hospital": 0.2},
        },
        "hospital": {"mean": 2, "shape": 2.5, "next": {"dead": 0.3}},
        "dead": {},
    },
    kinds={"adult": {"immune": 0.1}, "child": {"susceptibility": 0.6, "infectivity": 1.5}},
    contacts={"adult": {"adult": 5, "child": 1}, "child": {"adult": 2, "child": 4}},
    layers={
        "home": {"rate": 0.6, "compositions": FAMILIES},
        "workplace": {"rate": 0.5, "sizes": {2: 1, 6: 1}, "members": {"adult": 0.8, "child": 0.4}},
    },
)
TIMES = np.linspace(0, 25, 51)
HALF = {"strategy": "linear", "parameter": 0.5}


def gap(one, other):
    """Of the shares of the whole population."""
    shares = [name for name in other if name not in ("t", "run") and "cumulative_" not in name]
    return np.abs(one[shares].to_numpy() - other[shares].to_numpy()).max()


def test_the_command_gives_each_kind_and_stage(run, tmp_path):
    status, out, messages = run(TOWN, "--tolerance", 1e-4, "--plot", tmp_path / "limit.png")
    table, found = pd.read_csv(io.StringIO(out)), limit(TOWN, tolerance=1e-4).attrs
    by_stage = [f"{what}_{stage}" for what in ("in", "entered") for stage in TOWN.stages]
    assert list(table) == [
        *"tsier",
        "cumulative",
        "cumulative_adult",
        "cumulative_child",
        *by_stage,
    ]
    assert status == 0 and (tmp_path / "limit.png").stat().st_size
    np.testing.assert_allclose(table.i, table.in_mild + table.in_ill, atol=1e-9)
    np.testing.assert_allclose(table[[*"sier"]].sum(axis=1), 1, atol=1e-9)
    assert table.entered_latent[0] == 0 and table.in_hospital.iloc[-1] < 1e-6
    assert table.in_dead.iloc[-1] == pytest.approx(0.3 * found["entered_hospital"], rel=1e-3)
    assert found["peak_hospital"] == pytest.approx(table.in_hospital.max(), rel=0.01)
    assert found["peak_time_hospital"] > found["peak_time"]
    assert f"peak {found['peak_hospital']:.7g} at time" in messages
    assert f"child {found['final_size_child']:.7g}" in messages


def test_the_ode_gives_the_stages_that_the_moments_give():
    stages = {
        "early": {"mean": 0.5, "shape": 2, "next": "late"},
        "late": {"mean": 1, "infectivity": 1},
    }
    keys = {"general_rate": 1, "immune": 0.1, "layers": small_groups(1).layers}
    model = Model(stages=stages, measures={"jab": {"start": 2, "vaccinate": 0.2}}, **keys)
    for start in ("uniform", "eigenvector"):
        asked = {"epsilon": 0.01, "times": TIMES, "start": start}
        ode, moments = (limit(model, method=method, **asked) for method in ("auto", "moments"))
        assert ode.attrs["method"] == "ode" and gap(ode, moments) < 1e-6
    older = Model(recovery_rate=1, latent_rate=2, latent_shape=2, measures=model.measures, **keys)
    assert gap(ode, limit(older, **asked)) < 1e-12 and ode.attrs["doses"] == pytest.approx(0.2)


def test_the_ensemble_agrees_with_the_moments_on_everything_at_once():
    measures = {
        "isolate": {"start": {"hospital": 0.004}, "stages": ["ill"], "scale": {"workplace": 0.2}},
        "shield": {
            "start": 1,
            "end": 6,
            "kinds": ["adult"],
            "scale": {"general": 0.5, "home": 0.7},
        },
        "jab": {"start": 2, "kinds": ["child"], "vaccinate": {"share": 0.5, "over": 3}},
    }
    model = TOWN.replace(measures=measures, import_rate=0.002)
    exact = limit(model, times=TIMES, tolerance=1e-4)
    sampled = limit(model, times=TIMES, method="ensemble", tolerance=1e-3)
    assert (
        exact.attrs["method"] == "moments" and gap(sampled, exact) < sampled.attrs["error"] < 0.006
    )
    assert (sampled.cumulative_child - exact.cumulative_child).abs().max() < 0.005
    assert sampled.attrs["start_isolate"] == pytest.approx(exact.attrs["start_isolate"], abs=0.05)


def test_repeated_telework_among_stages_and_kinds_follows_large_simulations():
    rule = {"start": {"hospital": 0.006}, "duration": 2, "repeat": "always", "telework": HALF}
    model = TOWN.replace(measures={"home": rule})
    table = limit(model, times=TIMES, tolerance=1e-3)
    runs = trajectories(model, population=400_000, runs=4, times=TIMES)
    assert table.attrs["method"] == "ensemble" and len(table.attrs["in_force"]) > 1
    assert gap(table, runs.groupby("t").mean()) < 0.005
    assert gap(table, limit(TOWN, times=TIMES, tolerance=1e-4)) > 0.03


def test_the_model_gives_the_start_and_a_flag_overrides_it(caplog):
    timed = small_groups(1, measures={"stop": {"start": 2, "scale": {"general": 0.5}}})
    own = timed.replace(epsilon=4.2e-7, start="eigenvector", population=1000)
    table = limit(own)
    assert table.equals(limit(timed, epsilon=4.2e-7, start="eigenvector")) and not caplog.text
    assert table.i[0] == pytest.approx(4.2e-7, rel=1e-6) and table.r[0] > 0
    overridden = limit(own, epsilon=0.01, start="uniform")
    assert list(overridden.loc[0, ["i", "r"]]) == pytest.approx([0.01, 0], abs=1e-15)
    reduced = reduce(own.replace(measures={}), t_max=1)
    assert reduced.i[0] == pytest.approx(4.2e-7, rel=1e-6) and reduced.r[0] > 0
    assert limit(timed).attrs["epsilon"] == 0.001 and "0.1% of people" in caplog.text


def test_every_spell_is_printed(run):
    rule = {"start": {"infectious": 0.02}, "duration": 1.5, "repeat": True}
    model = small_groups(
        2, epsilon=0.001, measures={"stop": {**rule, "scale": {"general": 0, "work": 0}}}
    )
    spells, messages = limit(model).attrs["in_force"], run(model)[2]
    assert len(spells) > 2
    assert all(f"at time {start:.6g} and ends at {end:.6g}" in messages for _, start, end in spells)


@pytest.mark.parametrize("method", ["moments", "ensemble"])
def test_imports_alone_infect_at_their_rate(method):
    model = Model(general_rate=0, recovery_rate=1, import_rate=0.01, epsilon=0)
    table = limit(model, t_max=50, method=method)
    expected = 0.01 / 0.99 * (np.exp(-0.01 * table.t) - np.exp(-table.t))
    np.testing.assert_allclose(table.i, expected, atol=1e-5)
    assert table.attrs["final_size"] == pytest.approx(1 - np.exp(-0.5), abs=1e-5)


WANING = {"ill": {"mean": 1, "infectivity": 1, "next": "susceptible"}}
QUARANTINE = {"layer": "home", "stage": "ill", "duration": 5, "scale": {"general": 0}}


@pytest.mark.parametrize(
    ("model", "arguments", "message"),
    [
        (Model(general_rate=2, stages=WANING), [], "stages.ill.next.susceptible: waning"),
        (TOWN.replace(measures={"q": {"quarantine": QUARANTINE}}), [], "measures.q.quarantine"),
        (TOWN.replace(import_rate=1e-5), [], "import_rate: with imports"),
        (TOWN.replace(import_rate=1e-5), ["--t-max", 1, "--start", "eigenvector"], "import_rate"),
        (TOWN, ["--method", "ode"], "method is 'ode', but it takes only a latent and an"),
        (TOWN, ["--start", "simulated"], "start is 'simulated', but it takes only"),
        (TOWN.replace(local_exponent=0.5), [], "local_exponent is 0.5"),
    ],
)
def test_refusals(run, model, arguments, message):
    status, out, messages = run(model, *arguments)
    assert (status, out) == (2, "") and message in messages


def test_the_reduction_takes_the_papers_disease_in_either_form_and_refuses_others():
    stages = {"ill": {"mean": 1 / 1.3, "infectivity": 1}}
    model = Model(general_rate=0.7, stages=stages, layers=small_groups(2).layers)
    assert gap(reduce(model, t_max=10), reduce(small_groups(2), t_max=10)) < 1e-9
    with pytest.raises(InputError, match="the reduction does not support"):
        reduce(TOWN, t_max=10)


@pytest.mark.parametrize("seed", range(4))
def test_a_threshold_does_not_move_the_ensembles_fixed_rounds_of_vaccination(seed):
    measures = {
        "care": {"start": {"infectious": 0.12}, "scale": {"general": 0.9}},
        "jab": {"start": 0, "vaccinate": {"share": 0.5, "over": 4}},
    }
    asked = {"epsilon": 0.1, "times": [0, 1, 2, 3, 4]}
    model = small_groups(measures=measures)
    sampled = limit(model, method="ensemble", tolerance=0.01, seed=seed, **asked)
    assert 0 < sampled.attrs["start_care"] < 3
    assert gap(sampled, limit(model, **asked)) < 0.005


def test_more_kinds_of_group_than_the_ensemble_has_room_for_are_thinned_without_bias():
    """Two kinds in two ranks of up to 30 have 250,000 states without a case."""
    kinds = {"child": {"share": 0.5, "susceptibility": 0.6}, "adult": {"share": 0.5}}
    layers = {"school": {"rate": 0.02, "sizes": {30: 1, 45: 1, 60: 1}}}
    spell = {"start": 500, "telework": {"layer": "school", **HALF}}
    model = Model(general_rate=0.7, recovery_rate=1, kinds=kinds, layers=layers, epsilon=0.01)
    sampled = limit(model.replace(measures={"late": spell}), tolerance=1e-3).attrs
    exact = limit(model, method="moments", tolerance=1e-4).attrs
    assert sampled["method"] == "ensemble"
    assert abs(sampled["final_size"] - exact["final_size"]) < 4 * sampled["standard_error"] <= 0.004


def test_a_loose_tolerance_tries_the_moments_again_before_it_samples():
    attrs = limit(EXAMPLES / "covid_france.yaml", tolerance=1e-3).attrs
    assert attrs["method"] == "moments"
    assert attrs["truncation_error"] < 1e-3
