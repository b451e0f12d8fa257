"""From sample to indices, on functions whose indices are known."""

import math

import numpy as np
import pytest
from scipy import stats

from epilayers.sensitivity.design import Design, draw_design
from epilayers.sensitivity.indices import EFFECTS, sobol_indices
from epilayers.sensitivity.outputs import load_outputs, save_outputs
from epilayers.sensitivity.ranges import Range
from epilayers.sensitivity.result import EvaluatedDesign
from epilayers.sensitivity.settings import Bootstrap

BOOTSTRAP = Bootstrap(resamples=100, confidence=0.95)
CUBE = dict.fromkeys("xyz", Range(low=-math.pi, high=math.pi))

# The parts of the variance of sin x + 7 sin² y + 0.1 z⁴ sin x (Ishigami and Homma, 1990).
PARTS = np.array([(1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * math.pi**8 * 8 / 225])
OF_X, OF_Y, OF_X_AND_Z = PARTS / PARTS.sum()
TOTALS = [OF_X + OF_X_AND_Z, OF_Y, OF_X_AND_Z]


def ishigami(points):
    x, y, z = points.T
    return {"f": np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)}


def indices_of(design, bootstrap=BOOTSTRAP):
    return sobol_indices(design, ishigami(design.points()), bootstrap, seed=0)


@pytest.mark.parametrize("second_order", [False, True])
def test_ishigami_indices_are_recovered(second_order):
    indices = indices_of(draw_design(CUBE, 2**14, second_order, seed=0))
    assert list(indices.effects["parameter"]) == ["x", "y", "z"]
    assert list(indices.effects["S1"]) == pytest.approx([OF_X, OF_Y, 0], abs=0.005)
    assert list(indices.effects["ST"]) == pytest.approx(TOTALS, abs=0.005)
    pairs = indices.interactions.set_index(["parameter", "other"])["S2"].to_dict()
    expected = {("x", "y"): 0, ("x", "z"): OF_X_AND_Z, ("y", "z"): 0} if second_order else {}
    assert pairs == pytest.approx(expected, abs=0.01)


def test_intervals_cover_the_known_indices_and_follow_their_level():
    designs = [draw_design(CUBE, 256, False, seed) for seed in range(40)]
    tables = [indices_of(design).effects for design in designs]
    assert np.mean([(table["ST"] - TOTALS).abs() <= table["ST_conf"] for table in tables]) > 0.9
    narrow = indices_of(designs[0], BOOTSTRAP.replace(confidence=0.5)).effects
    assert list(narrow["ST_conf"] / tables[0]["ST_conf"]) == pytest.approx(
        [0.6745 / 1.96] * 3, 1e-3
    )


@pytest.mark.parametrize("chunks", [1, 3, 7, 50])
def test_any_chunking_and_job_order_give_the_same_indices(chunks, tmp_path):
    design = draw_design(CUBE, 8, False, seed=0)  # 40 points, so some of 50 chunks are empty
    design.save(tmp_path / "design.npz")
    paths = [tmp_path / f"{chunk}.npz" for chunk in range(chunks)]
    for chunk in np.random.default_rng(0).permutation(chunks):
        points = Design.load(tmp_path / "design.npz").points(chunk, chunks)
        save_outputs(ishigami(points), paths[chunk])
    joined = sobol_indices(design, load_outputs(paths), BOOTSTRAP, seed=0)
    assert joined.effects.equals(indices_of(design).effects)


def test_convergence_holds_the_indices_of_smaller_designs():
    design = draw_design(CUBE, 256, False, seed=0)
    values = {**ishigami(design.points()), "reproduction_number": np.ones(len(design.points()))}
    evaluated = EvaluatedDesign(design, values, ["f"], 1e-9, BOOTSTRAP, seed=0)
    table = evaluated.convergence(evaluated.result())
    assert list(table["base_samples"].unique()) == [32, 64, 128, 256]
    for count, rows in table.groupby("base_samples"):
        alone = indices_of(draw_design(CUBE, count, False, seed=0)).effects
        assert np.array_equal(rows[EFFECTS], alone[EFFECTS])


def test_constant_and_undefined_outputs_have_no_indices():
    design = draw_design(CUBE, 64, True, seed=0)
    x = design.points()[:, 0]
    outputs = {
        "zero": 0 * x,
        "rounded": 3 + 1e-14 * x,
        "tiny": 1e-14 * x,
        "one_gap": np.where(np.arange(len(x)) == 3, np.nan, x),
        "infinite": np.where(x > 3, np.inf, x),
    }
    indices = sobol_indices(design, outputs, BOOTSTRAP, seed=0)
    assert list(indices.summary["status"]) == [*["constant"] * 2, "varies", *["undefined"] * 2]
    assert list(indices.summary["undefined_points"]) == [0, 0, 0, 1, np.sum(x > 3)]
    for table in (indices.effects, indices.interactions):
        missing = table.set_index("output").select_dtypes(float).isna()
        assert missing.drop("tiny").all(axis=None) and not missing.loc["tiny"].any(axis=None)


@pytest.mark.parametrize(
    ("keys", "law"),
    [
        ({}, stats.uniform(2, 6)),
        ({"law": "log-uniform"}, stats.loguniform(2, 8)),
        ({"law": "beta"}, stats.beta(2, 2, 2, 6)),
        ({"law": "beta", "shapes": (0.5, 3)}, stats.beta(0.5, 3, 2, 6)),
    ],
)
def test_inputs_follow_their_laws(keys, law):
    design = draw_design({"x": Range(low=2, high=8, **keys)}, 512, False, seed=0)
    assert stats.kstest(design.independent(design.points()), law.cdf).statistic <= 1 / 512
