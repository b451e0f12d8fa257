import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from epilayers import InputError, analyze, calibrate, reduce
from models import french, small_groups

SHARES = {"household": 0.3, "workplace": 0.2}


@given(st.floats(0.3, 2), st.floats(0, 0.4), st.floats(0, 0.5))
def test_a_calibrated_model_has_its_number_and_shares(number, household, workplace):
    shares = {"household": household, "workplace": workplace}
    result = analyze(calibrate(french(), shares=shares, reproduction_number=number))
    assert result.reproduction_number == pytest.approx(number, abs=1e-9)
    assert result.shares == pytest.approx(
        {"general": 1 - household - workplace, **shares}, abs=1e-9
    )


@pytest.mark.parametrize("history", [{}, {"latent_rate": 2}, {"local_exponent": 0.5}])
def test_calibration_recovers_the_rates_from_a_growth_rate(history):
    model = small_groups(3, **history)
    result = analyze(model)
    found = calibrate(model, shares=result.shares, doubling_time=math.log(2) / result.growth_rate)
    assert found.general_rate == pytest.approx(model.general_rate)
    for name, layer in model.layers.items():
        assert found.layers[name].rate == pytest.approx(layer.rate)


def test_a_declining_epidemic_can_be_calibrated():
    assert analyze(calibrate(french(), shares=SHARES, growth_rate=-0.1)).growth_rate == (
        pytest.approx(-0.1)
    )


def test_an_unreachable_target_says_so_and_has_a_best_fit():
    target = {"shares": {"household": 0.6, "workplace": 0.1}, "reproduction_number": 3}
    with pytest.raises(InputError, match=r"household cannot have a share of 0\.6.*--best-fit"):
        calibrate(french(), **target)
    nearest = analyze(calibrate(french(), **target, best_fit=True))
    assert 0.39 < nearest.shares["household"] < 0.6
    assert 2.5 < nearest.reproduction_number < 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"shares": SHARES}, "give one of"),
        ({"shares": SHARES, "growth_rate": 1, "doubling_time": 1}, "give one of"),
        ({"shares": SHARES, "growth_rate": -1}, "decay of a lone case"),
        ({"shares": SHARES, "growth_rate": 1e3}, "out of reach"),
        ({"shares": SHARES, "reproduction_number": math.nan}, "reproduction_number is nan"),
        ({"shares": {"household": 0.3}, "growth_rate": 1}, "workplace is missing"),
        ({"shares": {**SHARES, "school": 0.1}, "growth_rate": 1}, "no layer is called 'school'"),
        ({"shares": {**SHARES, "general": 0.6}, "growth_rate": 1}, "sum to 1.1"),
    ],
)
def test_bad_targets_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        calibrate(french(), **arguments)


@pytest.mark.parametrize("history", [{}, {"latent_rate": 0.5}])
def test_the_reduction_grows_at_the_models_rate_and_has_its_closed_forms(history):
    model = french(**history)
    table = reduce(model, epsilon=1e-9, t_max=400, points=20_001)
    early = table[table.i.between(1e-6, 1e-5) & (table.s > 0.9)]
    slope = math.log(early.i.iloc[-1] / early.i.iloc[0]) / (early.t.iloc[-1] - early.t.iloc[0])
    assert slope == pytest.approx(analyze(model).growth_rate, rel=1e-3)
    assert table.attrs["final_size"] == pytest.approx(table.r.iloc[-1], abs=1e-6)
    assert table.attrs["peak_size"] == pytest.approx(table.i.max(), abs=1e-5)
