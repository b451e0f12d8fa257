"""The limit under telework that starts and ends, and the ensemble under every measure."""

import math

import numpy as np
import pytest

from epilayers import InputError, Layer, Model, limit, trajectories
from epilayers.deterministic.ensemble import solver as ensemble
from epilayers.model.in_force import under
from limit_equations import gap
from member_equations import Members
from models import french, small_groups

TIMES = np.linspace(0, 15, 61)
HALF = {"strategy": "linear", "parameter": 0.5}


def offices(largest=5, rate=0.9, size_exponent=0, **keys):
    """Most infections are at work, so it matters whom people find there on their return."""
    sizes = [1, 0, 1, 1, 3][:largest]
    layers = {
        "home": Layer(rate=0.8, sizes=[1, 2]),
        "workplace": Layer(rate=rate, sizes=sizes, size_exponent=size_exponent),
    }
    return Model(general_rate=0.6, recovery_rate=1, layers=layers, **keys)


def half(size):
    return math.ceil(size / 2)


def reshaped(model):
    """Without measures, on the size law that the measure "home" leaves."""
    sizes = under(model, ["home"]).layers[1].sizes
    return model.replace(measures={}).replace_layer("workplace", sizes=sizes)


def assert_near(table, other):
    """The ensemble's error is the one that it states."""
    assert table.attrs["method"] == "ensemble"
    assert gap(table, other) < 4 * table.attrs["standard_error"] <= 0.004


@pytest.mark.parametrize(
    "model",
    [
        offices(),
        offices(4, rate=5, size_exponent=1, immune=0.1, local_exponent=0.5, latent_rate=10),
        offices(3, rate=1.5, infectious_shape=2),
    ],
)
def test_a_spell_in_each_layer_follows_the_equations_of_single_members(model):
    apart = {"layer": "home", "strategy": "cap", "parameter": 1}
    measures = {
        "work": {"start": {"infectious": 0.08}, "duration": 2, "telework": HALF},
        "home": {"start": 0.01, "end": 5, "telework": apart, "scale": {"general": 1.5}},
        "jab": {"start": 0.02, "vaccinate": 0.1},
    }
    members, alone = Members(model, 0.06), {"home": lambda size: 1}
    members.run(0.01), members.run(0.02, kept=alone, general=1.5), members.vaccinate(0.1)
    start = members.run(3, 0.08, 1, kept=alone, general=1.5)
    members.run(start + 2, kept={**alone, "workplace": half}, general=1.5)
    members.run(5, kept=alone, general=1.5), members.run(15)
    table = limit(model.replace(measures=measures), epsilon=0.06, times=TIMES)
    assert start < 3 and gap(table, members.at(TIMES)) < 1e-5
    assert (table.attrs["method"], table.attrs["standard_error"]) == ("ode", 0)
    assert table.attrs["in_force"] == [
        ("home", 0.01, 5),
        ("jab", 0.02, math.inf),
        ("work", pytest.approx(start, abs=1e-4), pytest.approx(start + 2, abs=1e-4)),
    ]
    assert table.attrs["in_force"][2][1:] == (table.attrs["start_work"], table.attrs["end_work"])
    law = model.layers["workplace"].sizes
    sent = law.sizes // 2 @ law.probabilities / law.mean
    # Two in five leave their household, and those who leave both groups count once.
    assert table.attrs["time_at_home"] == pytest.approx(0.4 * 4.99 + 2 * 0.6 * sent)


def test_the_ensemble_follows_overlapping_spells_and_vaccination():
    model, pairs = offices(immune=0.1), {"strategy": "cap", "parameter": 2}
    measures = {
        "first": {"start": 0.3, "end": 2, "telework": HALF},
        "second": {"start": 1, "end": 1.5, "telework": pairs, "vaccinate": 0.2},
        "party": {"start": 2, "scale": {"workplace": 2}},
    }
    members = Members(model, 0.1)
    members.run(0.3), members.run(1, kept={"workplace": half}), members.vaccinate(0.2)
    members.run(1.5, kept={"workplace": lambda size: min(size, 2)})
    members.run(2, kept={"workplace": half}), members.run(15, workplace=2)
    table = limit(model.replace(measures=measures), epsilon=0.1, times=TIMES)
    assert_near(table, members.at(TIMES))
    assert gap(table, members.at(TIMES)) < 0.002


def test_the_ensemble_repeats_a_spell_at_every_rise():
    """A last wave stops 4% short of the threshold, which some of the solutions reach."""
    rule = {"start": {"infectious": 0.13}, "end": {"infectious": 0.09}, "repeat": True}
    rule |= {"telework": HALF, "scale": {"general": 0, "home": 0.2}}
    members, spells = Members(offices(), 0.1), []
    while (start := members.run(15, 0.13, 1)) < 15:
        end = members.run(15, 0.09, -1, {"workplace": half}, general=0, home=0.2)
        spells.append((start, end))
    table = limit(offices(measures={"stop": rule}), epsilon=0.1, times=TIMES, tolerance=1e-3)
    assert len(spells) > 1
    assert_near(table, members.at(TIMES))
    np.testing.assert_allclose([x[1:] for x in table.attrs["in_force"]], spells, atol=0.05)


def test_a_threshold_that_is_grazed_gets_a_warning(caplog):
    peak = limit(offices(), epsilon=0.2).attrs["peak_size"]
    model = offices(measures={"home": {"start": {"infectious": peak}, "telework": HALF}})
    limit(model, epsilon=0.2, method="ensemble", tolerance=0.01)
    assert "very close to a threshold" in caplog.text


def test_the_ensembles_switches_do_not_fall_behind():
    """With no layer nothing is sampled, so the time steps alone err."""
    rule = {"start": {"infectious": 0.07}, "end": {"infectious": 0.05}, "repeat": True}
    measures = {"stop": {**rule, "scale": {"general": 0.3}}}
    model = Model(general_rate=2, recovery_rate=1, measures=measures)
    exact, table = (limit(model, epsilon=0.06, times=TIMES, method=x) for x in ("ode", "ensemble"))
    assert len(table.attrs["in_force"]) == 5 and gap(table, exact) < 5e-4


def test_an_epidemic_that_telework_pushes_to_almost_nothing_returns(monkeypatch):
    stop = {"start": 0.5, "end": 50, "telework": HALF, "scale": {"general": 0, "home": 0}}
    model, times = offices(4, measures={"stop": stop}), np.arange(120)
    members = Members(model, 0.01)
    members.run(0.5), members.run(50, kept={"workplace": half}, general=0, home=0), members.run(120)
    exact = members.at(times)
    assert exact.i[50] < 1e-20 and exact.i[50:].max() > 0.05
    table = limit(model, epsilon=0.01, times=times)
    assert table.i[50] == pytest.approx(exact.i[50], rel=1e-3, abs=0) and gap(table, exact) < 1e-5
    monkeypatch.setattr(ensemble, "_FEWEST", 2)
    monkeypatch.setattr(ensemble, "_WIDEST_SPREAD", 0)  # two solutions are enough here
    sampled = limit(model, epsilon=0.01, times=times, method="ensemble").attrs
    assert sampled["final_size"] == pytest.approx(table.attrs["final_size"], abs=0.005)
    assert sampled["peak_time"] == pytest.approx(table.attrs["peak_time"], rel=0.01)


@pytest.mark.parametrize(
    "history", [{}, {"latent_rate": 4, "latent_shape": 2.5, "infectious_shape": 1.5}]
)
def test_a_triggered_spell_follows_the_mean_of_large_simulations(history):
    spell = {"start": {"infectious": 0.13}, "duration": 1.5, "telework": HALF}
    model = french(0.8, **history).replace(measures={"home": spell})
    table = limit(model, epsilon=0.1, times=TIMES)
    runs = trajectories(model, population=500_000, initial=50_000, runs=10, times=TIMES)
    assert gap(table, runs.groupby("t").mean()) < 0.002
    spells = np.mean([x[2:] for x in runs.attrs["in_force"]], axis=0)
    assert table.attrs["in_force"][0][1:] == pytest.approx(spells, abs=0.02)


def test_telework_that_is_yet_to_end_is_the_reshaped_law():
    model = french().replace(measures={"home": {"end": 61, "telework": HALF}})
    grid = {"epsilon": 0.01, "t_max": 60}
    assert gap(limit(model, **grid), limit(reshaped(model), **grid)) < 1e-5


def test_the_ensemble_gives_the_reshaped_law_too():
    model = offices(measures={"home": {"telework": HALF}})
    table = limit(model, epsilon=0.2, times=TIMES, method="ensemble", tolerance=1e-3)
    assert_near(table, limit(reshaped(model), epsilon=0.2, times=TIMES))


@pytest.mark.parametrize(
    "spell",
    [
        {"start": 3, "end": 5, "telework": {"strategy": "cap", "parameter": 50}},
        {"start": {"infectious": 0.9}, "telework": HALF},
        {"start": 5, "duration": 1e-9, "telework": HALF},  # they part, and meet again
    ],
)
def test_a_spell_that_changes_nothing_changes_nothing(spell):
    table = limit(french().replace(measures={"home": spell}), t_max=40)
    assert gap(table, limit(french(), t_max=40)) < 1e-5
    assert table.attrs["time_at_home"] < 1e-9


def test_the_ensemble_follows_scaled_rates_and_vaccination_as_the_ode_does():
    measures = {
        "curb": {
            "start": {"infectious": 0.15},
            "duration": 1,
            "scale": {"general": 0, "work": 0.2},
        },
        "jab": {"start": 2, "vaccinate": 0.3, "scale": {"home": 3}},
        "idle": {"start": 1, "end": 3},
    }
    model = small_groups(latent_rate=5, infectious_shape=2, measures=measures)
    exact, table = (limit(model, epsilon=0.1, times=TIMES, method=x) for x in ("ode", "ensemble"))
    assert_near(table, exact)
    assert (table.r - exact.r).abs().max() < 0.002
    assert table.attrs["start_curb"] == pytest.approx(exact.attrs["start_curb"], abs=0.02)


def test_a_single_case_meets_no_telework_before_time_0():
    options = {"epsilon": 0.01, "start": "eigenvector", "times": [0, 0.5, 1, 3]}
    table = limit(offices(measures={"home": {"start": 1, "telework": HALF}}), **options)
    plain = limit(offices(), **options)
    assert gap(table[:3], plain[:3]) < 1e-5 and table.i[3] < 0.8 * plain.i[3]


@pytest.mark.parametrize(
    ("spell", "options", "message"),
    [
        ({}, {"method": "edge-based"}, "home.telework: method is 'edge-based', which does not"),
        ({}, {"start": "simulated"}, "home.telework: start is 'simulated', which does not"),
        ({"repeat": True}, {"method": "ode"}, "measures.home repeats in workplace"),
    ],
)
def test_what_cannot_follow_people_home_is_refused_by_name(spell, options, message):
    spell = {"start": {"infectious": 0.01}, "duration": 1, "telework": HALF, **spell}
    with pytest.raises(InputError, match=message):
        limit(offices(measures={"home": spell}), **options)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-7])
def test_groups_of_fifty_that_part_for_an_instant_are_as_they_were(tolerance):
    """Every size is followed, split and joined at the height of a wave, and nothing may be lost."""
    model = french(0.8, workplace=0.03, latent_rate=2, immune=0.1)
    instant = {"start": {"infectious": 0.05}, "duration": 1e-9}
    parted, whole = (
        limit(
            model.replace(measures={"x": instant | x}), t_max=30, method="ode", tolerance=tolerance
        )
        for x in ({"telework": HALF}, {"scale": {"general": 0.5}})  # both take the same steps
    )
    assert gap(parted, whole) < tolerance


def test_a_second_wave_is_within_the_error_that_the_search_for_a_peak_allows():
    spell = {"start": {"infectious": 0.005}, "duration": 7, "telework": {**HALF, "parameter": 0.9}}
    model = french(0.8, latent_rate=2, measures={"home": spell})
    rough, fine = (limit(model, tolerance=x).attrs for x in (1e-4, 1e-6))
    assert fine["peak_time"] > fine["end_home"]
    assert rough["peak_size"] == pytest.approx(fine["peak_size"], rel=0.001)


def test_groups_that_rest_between_cases_are_infected_again_at_the_right_rate():
    """Near the threshold, most cases are in large groups that have had others before."""
    spell = {"start": 20, "duration": 5, "telework": HALF}
    model = french(0.48, measures={"home": spell})
    exact = limit(model, epsilon=0.01, t_max=60)
    sampled = limit(model, epsilon=0.01, t_max=60, method="ensemble")
    assert gap(sampled, exact) < 4 * sampled.attrs["standard_error"] <= 0.002
    assert (
        gap(limit(model.replace_layer("workplace", rate=0.0122), epsilon=0.01, t_max=60), exact)
        > 0.004
    )
