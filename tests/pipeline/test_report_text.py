"""The sentences that the report computes."""

import pandas as pd
import pytest
import yaml

from epilayers.control.telework.api import telework
from epilayers.model import Model
from epilayers.pipeline.report.answers import StudyLabel, answers
from epilayers.pipeline.report.scale import PAPER_SCALE, shortfalls
from shared_data import ROOT

STUDY = StudyLabel("mine", "mine", "office", plain=True)


def said(study=STUDY, least=None, **values):
    summary = pd.DataFrame(values.items(), columns=["quantity", "value"])
    return answers(study, {"summary": summary, "telework.least": least})


def test_every_quantity_is_said():
    assert said(
        reproduction_number=2.0,
        growth_rate=0.1,
        growth_rate_error=0.00021,
        basic_reproduction_number=1.8,
        outbreak_probability=0.5,
        final_size=0.99996,
        critical_immunity=0.456,
        share_general=0.25,
        share_share_house=0.75,
        attack_rate_share_house=0.3,
        attack_rate_office=None,
        population=5000,
        runs=20,
        outbreak_chance=0.35,
        mean_outbreak_final_size=0.9,
        mean_outbreak_peak_size=0.123,
        mean_outbreak_peak_time=1234.5678,
    ) == {
        "Spread": "The reproduction number R_I is 2, so an outbreak can occur. Counted by "
        "generations, R₀ is 1.8. The early growth rate is 0.1 (standard error 0.00021): cases "
        "double every 6.93 units of time.",
        "Risk and size": "One case starts an outbreak with probability 50%. An outbreak infects "
        "99.996% of a large population.",
        "Layers": "Early infections divide into 25% (general) and 75% (share_house). The secondary "
        "attack rate, with nobody immune, is 30% (share_house).",
        "Immunity": "R_I is at most 1 once 45.6% of people, taken at random, are immune.",
        "Simulation": "An outbreak followed in 7 of 20 runs from one case among 5,000 people. The "
        "mean outbreak infected 90% of them, with a peak of 12.3% infectious at time 1,235.",
    }


@pytest.mark.parametrize("nothing", [0.0, None])
def test_a_topic_with_nothing_to_say_is_left_out(nothing):
    empty = dict.fromkeys(["final_size", "outbreak_probability", "critical_immunity"], nothing)
    assert said(reproduction_number=0.9996, growth_rate=-0.5, **empty) == {
        "Spread": "The reproduction number R_I is 0.9996, so a few cases start no outbreak. The "
        "early growth rate is −0.5: cases halve every 1.39 units of time."
    }


def test_doubts_are_stated():
    text = said(
        STUDY._replace(plain=False), reproduction_number=1.001, reproduction_number_error=0.002
    )
    assert "1.001 (standard error 0.002), so it is too near 1 to tell" in text["Spread"]
    assert "describe the plain model" in text["Scope"]


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        (9, "R_I is at most 9 with no telework."),
        (0.5, "layer office cannot bring R_I down to 0.5: with everyone at home it is 0.8."),
        (0.81, "is, by strategy, 100% (linear), 100% (sublinear) and 100% (cap). The linear "),
        (0.81, "does so by sending 50% of people home."),
    ],
)
def test_telework_on_offices_of_two(target, expected):
    model = Model(
        general_rate=0.8, recovery_rate=1, layers={"office": {"rate": 1, "sizes": [0, 1]}}
    )
    least = telework(model, layer="office", target=target, points=2).least
    assert expected in said(least=least, reproduction_number=1.2)["Telework"]


def test_the_default_config_has_the_papers_scale():
    config = yaml.safe_load((ROOT / "config/config.yaml").read_text(encoding="utf-8"))
    assert not shortfalls(config)
    for key, published in PAPER_SCALE.items():
        *sections, last = key.split(".")
        section = config
        for name in sections:
            section = section[name]
        section[last] -= 1
        assert shortfalls(config)[-1] == (key, published - 1, published)
    assert not shortfalls({"footprint": None})
