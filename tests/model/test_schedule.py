"""The state machine of measures, driven by hand."""

import numpy as np
import pytest

from epilayers import Model
from epilayers.model.schedule import review_now
from epilayers.model.scheduling import new_schedule

LEVEL = {"infectious": 0.01}  # 100 of 10,000, with a margin of 30


def _follow(measure, counts, population=10_000):
    """Whether the measure is in force after each count, one to a unit of time."""
    model = Model(general_rate=1, recovery_rate=1, measures={"m": measure})
    schedule, found = new_schedule(model, population), []
    for time, count in enumerate(counts):
        review_now(schedule, float(time), np.full(len(schedule.gauges), float(count)))
        assert (schedule.lower < count).all() and (count < schedule.upper).all()
        found.append(int(schedule.in_force[0]))
    return found


@pytest.mark.parametrize("population", [10_000, 9_950])
def test_jitter_ends_no_spell_that_starts_at_its_end_threshold(population):
    measure = {"start": LEVEL, "end": LEVEL}
    assert _follow(measure, [99, 100, 101, 99, 129, 99, 130, 101, 99], population) == [
        *(0, 1, 1, 1, 1, 1, 1, 1, 0)
    ]


def test_a_spell_that_starts_above_its_end_threshold_needs_no_margin():
    assert _follow({"start": {"infectious": 0.0105}, "end": LEVEL}, [105, 101, 100]) == [1, 1, 0]


def test_jitter_repeats_no_spell_while_cases_fall():
    measure = {"start": LEVEL, "duration": 1, "repeat": True}
    assert _follow(measure, [100, 150, 99, 100, 71, 100, 70, 100]) == [1, 0, 0, 0, 0, 0, 0, 1]
    assert _follow(measure, [100, 99, 100]) == [1, 0, 1]


def test_repeat_always_starts_again_at_once():
    measure = {"start": LEVEL, "duration": 1, "repeat": "always"}
    assert _follow(measure, [100, 150, 100, 99, 100]) == [1, 1, 1, 0, 1]
    assert _follow(measure, [0.01, 0.015, 0.009], None) == [1, 1, 0]


def test_a_rollout_offers_no_one_two_doses():
    rollout = {"share": 0.9, "over": 6, "rounds": 3, "efficacy": 0.5}
    model = Model(
        general_rate=1,
        recovery_rate=1,
        kinds={"young": {"share": 0.8}, "old": {"share": 0.2}},
        measures={"jab": {"start": 5, "kinds": ["old"], "vaccinate": rollout}},
    )
    schedule, time, left, found = new_schedule(model), 0.0, np.ones(2), {}
    while time < np.inf:
        review_now(schedule, time, np.zeros(0))
        left *= 1 - schedule.vaccinated
        found[time], time = left[1], schedule.outlook["until"]
    assert found == pytest.approx({0: 1, 5: 0.85, 7: 0.7, 9: 0.55})
    assert left[0] == 1 and schedule.outlook["doses"] == pytest.approx(0.18)
