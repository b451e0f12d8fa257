"""The sources' open questions, each against a case whose answer is known."""

import re

import numpy as np
import pytest

from epilayers import analyze, telework
from epilayers.papers.limit.config import FluctuationsConfig, Setting
from epilayers.papers.questions import strategy_exponent, wide_design
from epilayers.papers.questions.fluctuations import (
    describe,
    fluctuation_finding,
    fluctuation_tables,
)
from epilayers.papers.questions.wide_sobol import wide_effects, wide_finding
from epilayers.plots.questions.gaussian_fluctuations import gaussian_fluctuations
from epilayers.plots.questions.strategy_exponent import strategy_exponent as plot_exponents
from epilayers.plots.questions.wide_sobol import wide_sobol
from epilayers.sensitivity.box import Box
from epilayers.sensitivity.ranges import Range
from epilayers.sensitivity.settings import Bootstrap
from models import french


def test_three_exponents_are_the_named_strategies(monkeypatch):
    monkeypatch.setattr(strategy_exponent, "EXPONENTS", (1.0, 0.5, 0.0))
    model = french()
    parts = strategy_exponent.exponent_tables({"6": model, "1": model.replace(general_rate=2)})
    named, least = telework(model, points=400), parts[""].dropna()
    assert set(least.scenario) == {"6"}
    assert least.sent_home.tolist() == pytest.approx(named.least.sent_home.tolist())
    assert (least.sent_home - least.interpolated_sent_home).between(0, 0.02).all()
    linear = named.curves.query("strategy == 'linear'")
    own = parts["sizes"].query("scenario == '6' and exponent == 1")
    expected = np.interp(own.sent_home, linear.sent_home, linear.final_size)
    assert own.final_size.to_numpy() == pytest.approx(expected, abs=0.002)
    assert (
        "fewest people at home for q = 0:" in strategy_exponent.exponent_finding(parts).reproduced
    )
    assert len(plot_exponents(*parts.values()).axes) == 3


@pytest.mark.filterwarnings("ignore:Precision loss", "ignore:scipy.stats.shapiro")  # s is constant
def test_without_contacts_the_fluctuations_are_those_of_independent_recoveries():
    setting = Setting(
        household_sizes=[1], workplace_sizes=[1], recovery_rate=1, population=100, points=10
    )
    rates = dict.fromkeys(("general", "household", "workplace"), 0)
    config = FluctuationsConfig(rates=rates, epsilon=0.5, t_max=3, populations=[200, 800], runs=500)
    parts = fluctuation_tables(setting, config, seed=0, cores=1)
    own = parts[""].query("state == 'i'")
    still = np.exp(-own.t)
    expected = np.sqrt(0.5 * still * (1 - still))
    assert (abs(own.standard_deviation - expected) <= 4 * own.standard_error + 1e-9).all()
    assert parts["summary"].runs.tolist() == [1000, 1000, 500, 500]
    assert len(gaussian_fluctuations(*parts.values()).axes) == 4


@pytest.mark.parametrize(
    ("law", "growth", "words"),
    [
        ("normal", 1, ["is the same", "passes a test of normality at every N"]),
        ("normal", 10**0.25, ["is not the same"]),  # gaps that fall as the fourth root of N
        ("exponential", 1, ["fails a test of normality at N = 1,000 and 10,000"]),
    ],
)
def test_the_finding_tells_another_scaling_or_another_law(law, growth, words):
    draw = getattr(np.random.default_rng(0), law)
    scaled = {1000: draw(size=(300, 3, 2)), 10_000: growth * draw(size=(120, 3, 2))}
    found = fluctuation_finding(describe(scaled, np.arange(3.0))["summary"]).reproduced
    assert all(part in found for part in words)


@pytest.mark.parametrize("layer", ["household", "workplace"])
def test_the_wide_laws_have_their_means_and_pass_through_the_french_moments(layer):
    reference = french().layers[layer].sizes
    assert wide_design.law_of_mean(layer, reference.mean).variance == pytest.approx(
        reference.variance
    )
    for mean in np.linspace(*wide_design.mean_range(layer, 1), 9):
        assert wide_design.law_of_mean(layer, mean).mean == pytest.approx(mean)


def test_a_point_of_the_wide_design_is_the_model_with_those_laws():
    box = wide_design.WideBox(model=french(), inputs={"general_rate": (1, 2)})
    expected = french().replace(general_rate=1.5)
    for layer, mean in {"household": 5, "workplace": 4}.items():
        expected = expected.replace_layer(layer, sizes=wide_design.law_of_mean(layer, mean))
    assert box.model_at({"general_rate": 1.5, "household": 5, "workplace": 4}) == expected
    assert analyze(expected).reproduction_number != analyze(french()).reproduction_number


def test_the_size_inputs_of_the_main_analysis_give_way_to_the_wide_ones():
    inputs = {"household.mean": (2.13, 2.26), "household.weight": 0.75}
    assert not wide_design.can_widen(Box(model=french(), inputs=inputs))
    box = Box(model=french(), inputs=inputs | {"general_rate": (1, 1.0001)})
    options = {"epsilon": 0.005, "tolerance": 1e-3, "base_samples": 8, "seed": 0}
    values = wide_design.evaluate(box, 1.0, outputs=["reproduction_number"], **options)
    first, other_rates, _, other_sizes, _, second = values["reproduction_number"].reshape(8, 6).T
    assert other_rates == pytest.approx(first, abs=0.001)
    assert other_sizes == pytest.approx(second, abs=0.001) and np.ptp(first) > 0.5


def test_the_groups_of_a_sum_cross_where_their_variances_are_equal():
    """The rates have a variance of 2/12, and the sizes one of 5·spread²/12."""
    unit = Range(low=0, high=1)
    design = wide_design.grouped_design(
        dict.fromkeys(["general_rate", "other", "household", "workplace"], unit), 512, 0
    )
    evaluated = {
        spread: {"final_size": design.points() @ [1, 1, 2 * spread, spread]}
        for spread in wide_design.SPREADS
    }
    effects = wide_effects(evaluated, ["final_size"], Bootstrap(resamples=10, confidence=0.9), 0)
    assert effects.query("spread == 1").ST.tolist() == pytest.approx(
        [2 / 7, 1 / 7, 5 / 7, 4 / 7], abs=0.02
    )
    found = wide_finding(effects).reproduced
    crossings = [float(x) for x in re.findall(r"up to (\S+) \(final size\)", found)]
    expected = [wide_design.mean_range("household", share**0.5)[1] for share in (2 / 5, 1 / 5)]
    assert crossings == pytest.approx(expected, abs=0.1)
    narrow = wide_finding(effects.query("spread < 0.6")).reproduced
    assert "times the effect of all the rates together. That" in narrow
    assert len(wide_sobol(effects).axes) == 3
