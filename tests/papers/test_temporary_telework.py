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
    table = pd.concat(lines).assign(scenario="1", duration=3, standard_error=0.0)
    assert [claim.verdict for claim in telework_claims(timing, table)][:2] == [verdict, True]
