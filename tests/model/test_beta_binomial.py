"""Size laws of given moments, and the boxes that are refused."""

import numpy as np
import pytest
from scipy import stats

from epilayers.model import Layer, Model
from epilayers.model.laws.beta_binomial import Mixture
from epilayers.model.laws.bundled import bundled_law
from epilayers.sensitivity.box import Box
from epilayers.support.errors import InputError

FRANCE = bundled_law("france")


def box_of(sizes="france", **inputs):
    model = Model(general_rate=1, recovery_rate=1, layers={"home": Layer(rate=1, sizes=sizes)})
    return Box(model=model, inputs={key.replace("home_", "home."): x for key, x in inputs.items()})


@pytest.mark.parametrize("name", ["france", "ile-de-france"])
@pytest.mark.parametrize("weight", [0, 0.75])
@pytest.mark.parametrize("shapes", [(0.02, 0.05), (0.4, 3), (60, 40)])
def test_the_mixture_is_recovered_from_its_moments(name, weight, shapes):
    reference = bundled_law(name)
    part = stats.betabinom.pmf(reference.sizes - 1, reference.largest - 1, *shapes)
    expected = weight * reference.probabilities + (1 - weight) * part
    mean = expected @ reference.sizes
    law = Mixture(reference, weight).law(mean, expected @ (reference.sizes - mean) ** 2)
    assert law.probabilities == pytest.approx(expected, abs=1e-11)


def test_the_stated_range_is_that_of_the_binomial_and_the_two_ends():
    # On 1…6 with mean 3: Binomial(5, 0.4) has variance 1.2, and the law on {1, 6} has 6.
    mixture = Mixture(FRANCE, 0)
    for variance in (1.2 + 1e-9, 6 - 1e-9):
        assert mixture.law(3, variance).variance == pytest.approx(variance, abs=1e-12)
    for variance in (1.2 - 1e-9, 6 + 1e-9):
        with pytest.raises(InputError, match=r"between 1\.2 and 6$"):
            mixture.law(3, variance)


def test_an_unreachable_corner_is_named():
    corner = r"corner home.mean = 2.13, home.variance = 2.5, home.weight = 0.75: .* between"
    with pytest.raises(InputError, match=corner):
        box_of(home_mean=(2.13, 2.26), home_variance=(1.45, 2.5), home_weight=0.75)


def test_a_hole_between_reachable_corners_is_found():
    # The binomial's variance is 0.8 at means 2 and 5, and 1.25 halfway.
    with pytest.raises(InputError, match=r"edge point home.mean = 3.5, home.variance = 1,"):
        box_of(home_mean=(2, 5), home_variance=(1, 2), home_weight=0)


def test_every_point_of_an_accepted_box_is_reachable():
    random, accepted = np.random.default_rng(0), 0
    for _ in range(400):
        ends = np.sort(random.uniform((1.5, 0.8, 0), (5, 3, 0.3), (2, 3)), axis=0)
        try:
            box = box_of(home_mean=ends[:, 0], home_variance=ends[:, 1], home_weight=ends[:, 2])
        except InputError:
            continue
        accepted += 1
        for point in ends[0] + (ends[1] - ends[0]) * random.beta(0.3, 0.3, (30, 3)):
            law = box.model_at(dict(zip(box.ranges, point, strict=True))).layers["home"].sizes
            assert [law.mean, law.variance] == pytest.approx(point[:2], abs=1e-9)
    assert 50 < accepted < 350


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        (
            {"home_size": (1, 2)},
            r"unknown input 'home.size'; the inputs are general_rate, .*\.mean",
        ),
        ({"general_rate": 2}, "nothing varies"),
        ({"general_rate": (2, 1)}, "inputs.general_rate: low is 2 and high is 1"),
        ({"general_rate": (1, 2, 3)}, r"inputs.general_rate is \(1, 2, 3\); .* two ends"),
        ({"general_rate": "wide"}, "inputs.general_rate.* is 'wide'; it must be a number"),
        ({"general_rate": {"low": 0, "high": 1, "law": "log-uniform"}}, "above 0"),
        ({"general_rate": {"low": 0, "high": 1, "law": "normal"}}, "'normal'; .*'uniform'"),
        ({"recovery_rate": (0, 1)}, "inputs: recovery_rate is 0.0; it must be greater"),
        ({"home_rate": (-1, 1)}, "inputs: home.rate is -1.0; it must be greater"),
        ({"home_mean": (2, 2.3)}, "home.weight is missing"),
        ({"home_mean": (2, 2.3), "home_weight": 1}, "home.weight is 1; .* below 1"),
        ({"home_mean": (1, 2.3), "home_weight": 0.5}, "corner home.mean = 1, .* mean must lie"),
        ({"home_weight": (0.1, 0.5)}, "needs home.mean or home.variance"),
        ({"sizes": [1, 1], "home_mean": (1.4, 1.6), "home_weight": 0}, "largest size is 2"),
    ],
)
def test_bad_inputs_are_refused(inputs, message):
    with pytest.raises(InputError, match=message):
        box_of(**inputs)
