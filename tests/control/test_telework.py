import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epilayers import InputError, SizeLaw, analyze, telework
from epilayers.control.telework.outcomes import teleworked
from epilayers.model.on_site import (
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


@pytest.mark.parametrize(("size_exponent", "rate"), [(0.5, 0.6), (1, 1.3), (2, 12), (2, 0.5)])
def test_it_is_so_too_where_thinner_groups_meet_more(size_exponent, rate):
    model = small_groups(immune=0.1).replace_layer(
        "work", sizes=[0, 6, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1], rate=rate, size_exponent=size_exponent
    )
    curves = telework(model, layer="work", points=1000).curves
    falls = curves.groupby("strategy").reproduction_number.is_monotonic_decreasing
    assert falls.all() == (size_exponent < 2)
    for target in [
        curves.reproduction_number[0],
        *curves.reproduction_number.quantile([0, 0.2, 0.7]),
    ]:
        first = curves[curves.reproduction_number <= target].groupby("strategy", sort=False).first()
        least = telework(model, layer="work", target=target, points=2).least
        assert least.parameter.tolist() == first.parameter.tolist()


def test_the_chance_of_an_outbreak_comes_on_request(tmp_path):
    french().save(path := tmp_path / "model.yaml")
    assert "outbreak_probability" not in telework(path, points=2).curves
    result = telework(path, points=4, outbreak_probability=True)
    row = result.curves.iloc[1]
    thinned = teleworked(french(), "workplace", row.strategy, row.parameter)
    assert row.outbreak_probability == analyze(thinned).outbreak_probability > 0
    assert (result.least.outbreak_probability == 0).all()
    sublinear = telework(french(local_exponent=0.5), points=2, outbreak_probability=True)
    assert sublinear.curves.outbreak_probability.isna().all()


def test_a_target_out_of_reach_or_met_already():
    assert not telework(french(1, 11.852, 0.00906), points=2).least.reached.any()
    assert (telework(french(), target=2, points=2).least.sent_home == 0).all()


def test_the_layer_must_exist():
    with pytest.raises(InputError, match=r"no layer is called 'workplace'.*home, work"):
        telework(small_groups())
