"""The analysis of epidemic models, against closed forms."""

import logging

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import epilayers
from epilayers import InputError, Layer, Model, analyze, limit, sobol
from epilayers.exact.final_size import final_size
from epilayers.pipeline.config.sobol import SobolConfig
from epilayers.sensitivity.box import Box
from epilayers.sensitivity.design import draw_design
from epilayers.sensitivity.evaluation import Evaluation
from epilayers.support.sources import project_root
from epilayers.support.yaml_files import read_yaml

MIXING = Model(general_rate=2, recovery_rate=1)
HOMES = MIXING.replace(layers={"home": Layer(rate=0.5, sizes="france")})


def default_config():
    return SobolConfig(**read_yaml(project_root() / "config" / "config.yaml")["sobol"])


def test_the_growth_rate_of_uniform_mixing_is_additive():
    # r = β − γ, and the variances of the two ranges are as 4 to 1.
    inputs = {"general_rate": (2, 4), "recovery_rate": (0.5, 1.5)}
    result = epilayers.sobol(MIXING, inputs, outputs=["growth_rate"], base_samples=512)
    for column in ("S1", "ST"):
        assert list(result.effects[column]) == pytest.approx([0.8, 0.2], abs=0.01)
    assert result.no_epidemic_share == 0


def test_samples_with_no_epidemic_are_kept_and_counted():
    inputs = {"general_rate": (0.5, 2.5)}
    result = epilayers.sobol(MIXING, inputs, epsilon=0.01, tolerance=1e-5, base_samples=32)
    assert result.no_epidemic_share == 0.25 and len(result.samples) == 64
    quiet = result.samples[result.samples["general_rate"] <= 1]
    assert list(quiet["peak_size"]) == pytest.approx([0.01] * 16)
    assert list(quiet["peak_time"]) == pytest.approx([0] * 16, abs=1e-9)
    for rate, final in quiet[["general_rate", "final_size"]].to_numpy():
        root = brentq(lambda z, rate=rate: 1 - z - 0.99 * np.exp(-rate * z), 0, 1)
        assert final == pytest.approx(root, abs=1e-5)


def test_the_solvers_error_is_not_taken_for_a_variation(caplog):
    def statuses(model, inputs):
        summary = epilayers.sobol(model, inputs, base_samples=8).summary
        return set(summary.loc[summary["status"] == "constant", "output"])

    with caplog.at_level(logging.WARNING, "epilayers"):
        assert statuses(HOMES, {"latent_rate": (0.5, 2)}) == {
            "reproduction_number",
            "final_size",
        }
    assert "final_size is constant" in caplog.text
    # With no groups, the reduction is the model itself.
    assert statuses(MIXING, {"general_rate": (0.5, 3)}) == {"final_size_error", "peak_size_error"}
    # An empty layer leaves everything as it is.
    alone = MIXING.replace(layers={"home": Layer(rate=1, sizes=[1])})
    assert len(statuses(alone, {"home.rate": (0, 3)})) == 7


def test_a_lower_tolerance_resolves_a_smaller_variation():
    inputs = {"general_rate": (2, 2.001), "recovery_rate": (1, 1.00025)}
    coarse, fine = (
        epilayers.sobol(MIXING, inputs, outputs=["final_size"], base_samples=64, tolerance=each)
        for each in (1e-3, 1e-7)
    )
    assert coarse.effects["ST"].isna().all()
    assert list(fine.effects["ST"]) == pytest.approx([0.8, 0.2], abs=0.03)


def test_the_default_box_has_its_moments_at_every_point():
    config = default_config()
    assert config.base_samples >= 2048
    design = draw_design(config.ranges, 128, False, seed=0)
    for values in design.points():
        point = dict(zip(design.names, values, strict=True))
        for name, layer in config.model_at(point).layers.items():
            assert layer.sizes.mean == pytest.approx(point[f"{name}.mean"], abs=1e-9)
            assert layer.sizes.variance == pytest.approx(point[f"{name}.variance"], abs=1e-9)
            assert layer.rate == point[f"{name}.rate"]


def test_the_config_refuses_an_unreachable_corner():
    config = default_config()
    with pytest.raises(
        InputError, match=r"corner workplace.mean = 13.06, workplace.variance = 600"
    ):
        config.replace(inputs={**config.inputs, "workplace.variance": (290, 600)})


def test_samples_agree_with_the_final_size_formula_on_any_number_of_cores():
    config = default_config()
    one, three = (
        epilayers.sobol(config.model, config.inputs, base_samples=8, cores=cores)
        for cores in (1, 3)
    )
    assert one.effects.equals(three.effects) and one.samples.equals(three.samples)
    for row in one.samples.to_dict("records"):
        model = config.model_at({name: row[name] for name in config.ranges})
        assert row["final_size"] == pytest.approx(final_size(model, 0.005), rel=config.tolerance)
        reduced = row["final_size"] + row["final_size_error"]
        number = 1 + row["growth_rate"] / row["recovery_rate"]
        assert 1 - reduced == pytest.approx(0.995 * np.exp(-number * reduced))


def test_any_gamma_shape_can_be_evaluated():
    box = Box(model=HOMES, inputs={"infectious_shape": (0.5, 2)})
    found = Evaluation(box, ["final_size"], 0.01, 0.002).at(["infectious_shape"], np.array([[0.5]]))
    exact = final_size(HOMES.replace(infectious_shape=0.5), 0.01)
    assert found["final_size"][0] == pytest.approx(exact, abs=0.004)
    assert abs(final_size(HOMES, 0.01) - exact) > 0.008


def test_a_fixed_input_replaces_the_models_value_and_null_keeps_it():
    inputs = {"general_rate": (1, 2), "recovery_rate": 4, "latent_rate": None}
    samples = epilayers.sobol(MIXING, inputs, outputs=["growth_rate"], base_samples=8).samples
    assert list(samples) == ["general_rate", "growth_rate"]
    assert list(samples["growth_rate"]) == pytest.approx(list(samples["general_rate"] - 4))


def test_a_network_is_analysed_as_the_plain_model_and_says_so_once(caplog):
    thinned, plain = (
        epilayers.sobol(model, {"home.rate": (0, 1)}, base_samples=8)
        for model in (HOMES.replace_layer("home", mean_degree=1), HOMES)
    )
    assert thinned.effects.equals(plain.effects)
    assert caplog.text.count("plain model") == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"base_samples": 1000}, "base_samples is 1000; .* power of two, such as 512 or 1024"),
        ({"outputs": ["deaths"]}, "'deaths'; there are reproduction_number"),
        ({"outputs": []}, "one output or more"),
        ({"outputs": ["peak_time"] * 2}, "each once"),
        ({"epsilon": 0}, "epsilon is 0"),
        ({"confidence": 95}, "confidence is 95; it must be less than 1"),
        ({"cores": 0}, "cores is 0"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        epilayers.sobol(MIXING, {"general_rate": (1, 2)}, **options)


def test_immunity_size_exponents_and_latent_shapes_are_inputs(tmp_path):
    layers = {"home": Layer(rate=1, sizes=[1, 1, 1, 1])}
    model = Model(general_rate=2, recovery_rate=1, layers=layers)
    model.save(tmp_path / "model.yaml")
    ranges = {"immune": (0, 0.3), "home.size_exponent": (0, 2), "latent_shape": (2, 2)}
    inputs = pd.DataFrame({**ranges, "latent_rate": (1, 1)}, index=["low", "high"]).T
    found = sobol(tmp_path / "model.yaml", inputs, base_samples=8, tolerance=1e-6).samples.iloc[3]
    point = model.replace(immune=found["immune"], latent_rate=1, latent_shape=2)
    point = point.replace_layer("home", size_exponent=found["home.size_exponent"])
    assert found.growth_rate == pytest.approx(analyze(point).growth_rate)
    assert found.final_size == pytest.approx(limit(point, epsilon=0.005).attrs["final_size"], 1e-5)
    with pytest.raises(InputError, match=r"it must be below 0\.001"):
        sobol(model, {"immune": (0, 0.999)})


WARDS = Model(
    general_rate=2,
    stages={
        "ill": {"mean": 1, "infectivity": 1, "next": {"hospital": {"young": 0.01, "old": 0.1}}},
        "hospital": {"mean": 2},
    },
    kinds={"young": {"share": 0.7}, "old": {"share": 0.3}},
)


def test_stages_and_kinds_are_inputs_and_outputs():
    inputs = {"hospital.mean": (1, 3), "old.susceptibility": (0.5, 2)}
    outputs = ["growth_rate", "peak_hospital", "entered_hospital", "final_size_old"]
    result = sobol(WARDS, inputs, outputs=outputs, epsilon=1e-6, tolerance=1e-5, base_samples=8)
    total = result.effects.set_index(["output", "parameter"]).ST.unstack()["hospital.mean"]
    assert total["peak_hospital"] > 0.05 > 1e-4 > total.drop("peak_hospital").max()
    for row in result.samples.to_dict("records")[:3]:
        exact = analyze(WARDS.replace({name: row[name] for name in inputs}))
        expected = exact.growth_rate, exact.entered["hospital"], exact.final_size_by_kind["old"]
        found = row["growth_rate"], row["entered_hospital"], row["final_size_old"]
        assert found == pytest.approx(expected, rel=1e-4)


def test_outputs_that_a_model_lacks_are_left_out_or_refused():
    inputs = {"general_rate": (2, 3)}
    assert "final_size_error" not in sobol(WARDS, inputs, base_samples=8).samples
    for model, output, message in (
        (WARDS, "final_size_error", "parsimonious reduction, does not support"),
        (WARDS, "peak_ward", "none is called 'peak_ward'.*peak_hospital"),
        (MIXING.replace(import_rate=1e-6), "final_size", "import_rate an epidemic never ends"),
    ):
        with pytest.raises(InputError, match=message):
            sobol(model, inputs, outputs=[output])
    with pytest.raises(InputError, match=r"immune up to 0\.27"):
        sobol(WARDS, {"old.immune": (0, 0.9)}, epsilon=0.75)


def test_epsilon_is_an_input_or_else_the_models():
    quiet = MIXING.replace(general_rate=0.5, epsilon=0.02)
    for inputs in ({"epsilon": (0.001, 0.01)}, {"general_rate": (0.2, 0.8)}):
        samples = sobol(quiet, inputs, outputs=["peak_size"], base_samples=8).samples
        assert list(samples.peak_size) == pytest.approx(list(samples.get("epsilon", [0.02] * 16)))


def test_it_says_that_it_does_not_start_from_a_single_case(caplog):
    model = Model(general_rate=2, recovery_rate=1, epsilon=0.01, start="eigenvector")
    sobol(model, {"general_rate": (2, 3)}, outputs=["peak_time"], base_samples=8)
    assert "starts every point uniformly" in caplog.text
