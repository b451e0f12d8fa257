import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epilayers import InputError, SizeLaw, telework
from epilayers.control.telework.strategies import (
    STRATEGIES,
    on_site,
    steps,
    telework_rate,
    with_telework,
)
from models import french, small_groups

laws = st.lists(st.integers(0, 5), min_size=1, max_size=30).filter(any).map(SizeLaw)


def test_a_product_that_is_whole_is_not_rounded_up():
    assert 0.28 * 25 > 7
    assert on_site("linear", 0.28, 25)[-1] == 7


def test_those_who_stay_home_work_alone():
    law = with_telework(SizeLaw([0, 0, 1, 0, 0, 0, 0, 0, 1]), "sublinear", 1)
    assert law.probabilities == pytest.approx(np.array([1 + 6, 1, 1]) / 9)


@given(laws, st.sampled_from(list(STRATEGIES)), st.floats(0, 31))
def test_the_steps_are_all_the_attainable_rates(law, strategy, parameter):
    rates, parameters = steps(law, strategy)
    assert [telework_rate(with_telework(law, strategy, x)) for x in parameters] == (
        pytest.approx(rates)
    )
    assert (np.diff(rates) > 0).all()
    assert (rates[0], rates[-1]) == pytest.approx((telework_rate(law), 1))
    assert np.isclose(rates, telework_rate(with_telework(law, strategy, parameter))).any()


def test_scenario_six_has_its_known_thresholds():
    result = telework(french(), points=11)
    assert result.least.telework_rate.round(3).tolist() == [0.598, 0.489, 0.486]
    assert result.least.reached.all()
    assert result.least.reproduction_number.between(0.99, 1).all()
    for _, curve in result.curves.groupby("strategy"):
        assert curve.reproduction_number.is_monotonic_decreasing
        assert curve.sent_home.iloc[[0, -1]].tolist() == pytest.approx([0, 1 - 1 / 13.8])


def test_the_least_telework_is_the_first_step_that_is_enough():
    result = telework(small_groups(), layer="work", target=1.3, points=1000)
    first = (
        result.curves.query("reproduction_number <= 1.3").groupby("strategy", sort=False).first()
    )
    assert result.least.parameter.tolist() == first.parameter.tolist()


def test_a_target_out_of_reach_or_met_already():
    assert not telework(french(1, 11.852, 0.00906), points=2).least.reached.any()
    assert (telework(french(), target=2, points=2).least.sent_home == 0).all()


def test_the_layer_must_exist():
    with pytest.raises(InputError, match=r"no layer is called 'workplace'.*home, work"):
        telework(small_groups())
