import math
import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epilayers import InputError, Model, analyze, calibrate, reduce
from epilayers.cli.main import main
from models import french, small_groups

SHARES = {"household": 0.3, "workplace": 0.2}
ATTACKS = {"household": 0.8, "workplace": 0.1}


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
        ({"growth_rate": 1}, "household is missing"),
        ({"shares": [0.3, 0.2], "growth_rate": 1}, "must be a dict or a Series"),
        ({"shares": pd.DataFrame([SHARES]), "growth_rate": 1}, "must be a dict or a Series"),
        ({"shares": pd.Series(0.1, ["household"] * 2), "growth_rate": 1}, "there twice"),
        ({"shares": SHARES, "attack_rates": ATTACKS, "growth_rate": 1}, "both a share and an"),
        ({"attack_rates": {"household": 30}, "growth_rate": 1}, "fraction from 0 to 1"),
        ({"attack_rates": {**ATTACKS, "workplace": 1}, "growth_rate": 1}, "0 to just below 1"),
        ({"attack_rates": ATTACKS, "shares": {"general": 0.3}, "growth_rate": 1}, "leave it out"),
        ({"attack_rates": ATTACKS, "basic_reproduction_number": 0}, "above 0"),
        (
            {"attack_rates": {"workplace": 0.9}, "shares": {"household": 0.6}, "growth_rate": 1},
            "at least .* and the shares one below",
        ),
    ],
)
def test_bad_targets_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        calibrate(french(), **arguments)


@pytest.mark.parametrize("attacked", [[], ["home"], ["work", "school"], ["home", "work", "school"]])
@pytest.mark.parametrize(
    "target", ["reproduction_number", "basic_reproduction_number", "growth_rate"]
)
def test_any_mix_of_shares_and_attack_rates_recovers_the_rates(target, attacked, caplog):
    model = small_groups(3, immune=0.2, latent_rate=2, latent_shape=2)
    model = model.replace_layer("home", size_exponent=0.8)
    result, blank = analyze(model), model.replace(general_rate=9).replace_layer("home", rate=0)
    found = calibrate(
        blank,
        shares=pd.Series(result.shares).drop(["general", *attacked]).iloc[::-1],
        attack_rates=pd.Series(result.attack_rates)[attacked],
        **{target: getattr(result, target)},
    )
    assert found.general_rate == pytest.approx(model.general_rate)
    for name, layer in model.layers.items():
        assert found.layers[name].rate == pytest.approx(layer.rate)
    assert "met with 20% immune" in caplog.text


@pytest.mark.parametrize(
    "target", ["reproduction_number", "basic_reproduction_number", "growth_rate"]
)
def test_the_range_in_a_refusal_is_the_attainable_one(target):
    asked = {"attack_rates": {"household": 0.9}, "shares": {"workplace": 0.45}}
    model = french().replace_layer("workplace", sizes=[1, 1, 1, 1, 1, 1])
    with pytest.raises(InputError, match="out of reach") as refusal:
        calibrate(model, **asked, **{target: 0.01})
    low, high = map(float, re.search(r"from (\S+) to about (\S+);", str(refusal.value)).groups())
    for inside in (low * 1.001, high * 0.99):
        found = analyze(calibrate(model, **asked, **{target: inside}))
        assert getattr(found, target) == pytest.approx(inside)
    for outside in (low * 0.999, high * 1.01):
        with pytest.raises(InputError, match="change the target"):
            calibrate(model, **asked, **{target: outside})


def test_attack_rates_that_exceed_the_target_have_a_best_fit():
    target = {"attack_rates": ATTACKS, "basic_reproduction_number": 1.2}
    with pytest.raises(InputError, match=r"can be from 1\.\d+ up.*--best-fit"):
        calibrate(french(), **target)
    nearest = analyze(calibrate(french(), **target, best_fit=True))
    assert nearest.basic_reproduction_number == pytest.approx(1.2, abs=0.02)
    assert nearest.attack_rates == pytest.approx(ATTACKS, abs=0.08)


def test_a_basic_number_that_has_no_formula_is_refused():
    with pytest.raises(InputError, match=r"cannot be the target.*sublinear"):
        calibrate(french(local_exponent=0.5), shares=SHARES, basic_reproduction_number=2)


def test_the_command_and_a_path_take_a_file_without_rates(tmp_path):
    path, out = tmp_path / "disease.yaml", tmp_path / "model.yaml"
    path.write_text("recovery_rate: 0.2\nlayers: {household: {sizes: france}}", encoding="utf-8")
    flags = ["--r0", "2", "--attack-rate", "household=0.3", "--out", str(out)]
    assert main(["calibrate", str(path), *flags]) == 0
    result = analyze(out)
    assert result.basic_reproduction_number == pytest.approx(2)
    assert result.attack_rates == pytest.approx({"household": 0.3})
    found = calibrate(path, basic_reproduction_number=2, attack_rates={"household": 0.3})
    assert found == Model.load(out)


@pytest.mark.parametrize("history", [{}, {"latent_rate": 0.5}])
def test_the_reduction_grows_at_the_models_rate_and_has_its_closed_forms(history):
    model = french(**history)
    table = reduce(model, epsilon=1e-9, t_max=400, points=20_001)
    early = table[table.i.between(1e-6, 1e-5) & (table.s > 0.9)]
    slope = math.log(early.i.iloc[-1] / early.i.iloc[0]) / (early.t.iloc[-1] - early.t.iloc[0])
    assert slope == pytest.approx(analyze(model).growth_rate, rel=1e-3)
    assert table.attrs["final_size"] == pytest.approx(table.r.iloc[-1], abs=1e-6)
    assert table.attrs["peak_size"] == pytest.approx(table.i.max(), abs=1e-5)
