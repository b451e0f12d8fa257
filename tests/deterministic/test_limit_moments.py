"""The method of moments, against the ODE, the ensemble and the formulas."""

import numpy as np
import pytest

from epilayers import InputError, Model, analyze, limit

LAYERS = {
    "household": {"rate": 0.65, "sizes": "france"},
    "workplace": {"rate": 0.04, "sizes": [1] * 16},
}
MODEL = Model(general_rate=0.5, recovery_rate=1, layers=LAYERS)
SHARES = ["s", "e", "i", "r", "cumulative"]
MEASURES = {
    "lockdown": {"start": {"infectious": 0.02}, "duration": 4, "scale": {"general": 0.3}},
    "reopening": {"start": 12, "scale": {"workplace": 2}, "vaccinate": 0.1},
}


def gap(first, second):
    return (first[SHARES] - second[SHARES]).abs().max().max()


@pytest.mark.parametrize("start", ["uniform", "eigenvector"])
@pytest.mark.parametrize(
    "model",
    [
        MODEL.replace(latent_rate=2, infectious_shape=2),
        MODEL.replace(infectious_shape=4),
        MODEL.replace(latent_rate=1, latent_shape=2, immune=0.1),
        MODEL.replace(infectious_shape=3, local_exponent=0.5, general_rate=0.8),
        MODEL.replace(latent_rate=2).replace_layer("workplace", rate=0.2, size_exponent=0.6),
        MODEL.replace(latent_rate=2, infectious_shape=2, measures=MEASURES),
    ],
)
def test_whole_shapes_give_the_ode(model, start):
    asked = {"epsilon": 0.005, "t_max": 40, "start": start}
    moments = limit(model, method="moments", **asked)
    assert moments.attrs["method"] == "moments"
    assert gap(moments, limit(model, method="ode", tolerance=1e-10, **asked)) < 1e-7


@pytest.mark.parametrize(
    "disease",
    [
        {"infectious_shape": 0.5},
        {"infectious_shape": 2.5},
        {"infectious_shape": 1e6},
        {"infectious_shape": 1.5, "latent_rate": 1, "latent_shape": 2.7},
    ],
)
def test_other_shapes_give_the_final_size_formula_and_the_ensemble(disease):
    model = MODEL.replace(general_rate=0.8, **disease)
    tiny = limit(model, epsilon=1e-10)
    assert tiny.attrs["method"] == "moments"
    error = abs(tiny.attrs["final_size"] - analyze(model).final_size)
    assert error < max(tiny.attrs["truncation_error"], 3e-6) < 1e-3
    asked = {"epsilon": 0.01, "t_max": 20}
    sampled = limit(model, method="ensemble", tolerance=1e-3, **asked)
    assert gap(limit(model, **asked), sampled) < 4 * sampled.attrs["standard_error"]


def around(key):
    model = MODEL.replace(latent_rate=2, infectious_shape=3)
    values = getattr(model, key) * (1 + 0.003 * np.arange(-4, 5))
    return [limit(model.replace(**{key: x}), t_max=40) for x in values]


def test_the_solution_is_smooth_in_a_rate():
    """Noise of size x would make third differences of about 4x."""
    curves = [table.cumulative for table in around("general_rate")]
    assert np.abs(np.diff(curves, 3, axis=0)).max() < 5e-6 < np.abs(np.diff(curves, axis=0)).max()


def test_the_step_at_a_whole_shape_is_within_the_stated_error():
    """The orders change there. A step of size x makes third differences of 2x."""
    tables = around("infectious_shape")
    step = np.abs(np.diff([table.cumulative for table in tables], 3, axis=0)).max() / 2
    assert step < max(table.attrs["truncation_error"] for table in tables) < 1e-5


def test_schools_with_a_latency_give_the_final_size_formula():
    model = MODEL.replace(latent_rate=2).replace_layer("workplace", rate=0.002, sizes={300: 1})
    table = limit(model, epsilon=1e-9, tolerance=1e-5)
    assert table.attrs["method"] == "moments"
    assert table.attrs["final_size"] == pytest.approx(analyze(model).final_size, abs=3e-5)


def test_what_the_moments_cannot_solve_is_refused_by_name():
    with pytest.raises(InputError, match=r"local_exponent is 0\.5"):
        limit(MODEL.replace(latent_rate=1, local_exponent=0.5), method="moments")
    spell = {"start": 1, "end": 2, "telework": {"strategy": "cap", "rate": 0.5}}
    with pytest.raises(InputError, match=r"measures\.spell\.telework"):
        limit(MODEL.replace(measures={"spell": spell}), method="moments")
