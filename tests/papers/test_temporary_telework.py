"""Temporary telework in the limit, and the verdict on the paper's advice."""

import numpy as np
import pandas as pd
import pytest

from epilayers import Layer, Model, limit
from epilayers.papers.beyond.telework_claims import telework_claims
from epilayers.papers.beyond.temporary_telework import strategy_table, timing_table
from epilayers.plots.beyond import telework as plots

LAYERS = {"workplace": Layer(rate=0.2, sizes=[0, 3, 0, 0, 0, 0, 0, 1])}
MODEL = Model(general_rate=1.2, recovery_rate=1, layers=LAYERS)


@pytest.fixture(scope="module")
def timing():
    return timing_table(MODEL, 0.001, [0.01, 0.9], [3], rate=1).assign(scenario="1")


def test_everyone_at_home_is_a_layer_switched_off(timing):
    off = {"start": {"infectious": 0.01}, "duration": 3, "scale": {"workplace": 0}}
    expected = limit(MODEL.replace(measures={"off": off})).attrs
    assert timing.peak_size[0] == pytest.approx(expected["peak_size"], abs=0.002)
    assert timing.final_size[1] == pytest.approx(timing.final_size_without[1], abs=0.002)
    assert timing.time_at_home.tolist() == pytest.approx([3 * (1 - 4 / 14), 0])
    assert len(plots.telework_timing(timing).axes) == 2


def test_the_strategies_meet_at_both_ends():
    table = strategy_table(MODEL, 0.001, 0.01, [3], steps=3).assign(scenario="1")
    for end in (table.groupby("strategy").first(), table.groupby("strategy").last()):
        assert np.ptp(end.final_size) < 0.002
    assert len(plots.temporary_telework(table).axes) == 2


@pytest.mark.parametrize(("gap", "verdict"), [(-0.01, True), (0.01, False), (0.0005, None)])
def test_the_verdict_follows_the_gap(timing, gap, verdict):
    def line(strategy, sent, shift):
        sizes = {
            "final_size": 0.8 - sent / 2 + shift,
            "peak_size": 0.3 - sent / 4 - 0.01 * bool(shift),
        }
        return pd.DataFrame({"strategy": strategy, "sent_home": sent, **sizes})

    lines = [line("linear", np.linspace(0, 1, 5), 0), line("sublinear", np.linspace(0, 1, 7), gap)]
    table = pd.concat(lines).assign(scenario="1", duration=3, standard_error=0.0, time_at_home=1)
    assert [claim.verdict for claim in telework_claims(timing, table)][:2] == [verdict, True]


def test_a_sharp_minimum_between_the_grids_rates_is_found():
    """Too much telework leaves a second wave, so the final size falls and then rises."""
    layers = {"workplace": Layer(rate=0.1, sizes=[0] * 19 + [1])}
    model = Model(general_rate=0.7, recovery_rate=1, layers=layers)

    def final_size(kept):
        telework = {"strategy": "cap", "parameter": kept}
        measure = {"start": {"infectious": 0.01}, "duration": 25, "telework": telework}
        return limit(model.replace(measures={"home": measure}), epsilon=0.001).attrs["final_size"]

    every = [final_size(kept) for kept in range(10, 19)]
    assert min(every) < min(every[0], every[-1]) - 0.02
    table = strategy_table(model, 0.001, 0.01, [25], steps=3)
    assert table[table.strategy == "cap"].final_size.min() == pytest.approx(min(every), abs=1e-4)


def test_overshooting_first_does_not_count_against_the_stronger_strategy(timing):
    def curve(strategy, best):
        sent = np.linspace(0, 1, 21)
        sizes = {"final_size": 0.3 + abs(sent / best - 1) / 5, "peak_size": 0.3 - sent / best / 10}
        return pd.DataFrame(
            {"strategy": strategy, "sent_home": sent, "time_at_home": sent, **sizes}
        )

    def claims(linear, sublinear):
        table = pd.concat([curve("linear", linear), curve("sublinear", sublinear)])
        return list(
            telework_claims(timing, table.assign(scenario="1", duration=3, standard_error=0))
        )

    assert [claim.verdict for claim in claims(0.5, 0.4)[:2]] == [True, True]
    assert [claim.verdict for claim in claims(0.4, 0.5)[:2]] == [False, False]
    assert "linear 30.0% for 0.5 and sublinear 30.0% for 0.4" in claims(0.5, 0.4)[2].reproduced
