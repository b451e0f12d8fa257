import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epilayers import InputError, SizeLaw
from epilayers.model.laws.bundled import bundled_law
from epilayers.model.laws.mixtures import random_law, variance_range
from epilayers.papers.footprint.law_sets import law_set


def test_the_bundled_laws_have_their_published_moments():
    law, limit = bundled_law("ile-de-france"), bundled_law("limit-workplaces")
    assert (law.mean, law.variance) == pytest.approx((13.8, 331.5), abs=1e-8)
    assert law.probabilities[[0, 49]] == pytest.approx([0.220416, 0.187238], abs=1e-6)
    assert (round(limit.mean, 2), round(limit.variance, 1)) == (13.33, 315.6)
    assert round(bundled_law("france").mean, 1) == 2.2


@given(st.floats(1, 50) | st.integers(1, 50), st.floats(0, 1), st.integers(0, 99))
def test_a_random_law_has_the_requested_moments(mean, position, seed):
    low, high = variance_range(mean, 50)
    variance = low + position * (high - low)
    law = random_law(mean, variance, 50, seed)
    assert (law.mean, law.variance) == pytest.approx((mean, variance), abs=1e-9)
    assert law.largest <= 50


def test_laws_of_equal_moments_really_differ():
    laws = [random_law(20, 200, 50, seed).probabilities for seed in range(20)]
    padded = np.array([np.pad(law, (0, 50 - len(law))) for law in laws])
    assert np.median(np.abs(np.diff(padded, axis=0)).sum(axis=1) / 2) > 0.5


@pytest.mark.parametrize(
    ("mean", "variance", "message"),
    [(3, 95, "from 0 to 94"), (2.5, 0.2, "from 0.25 to"), (51, 1, "from 1 to 50")],
)
def test_unreachable_moments_name_the_range(mean, variance, message):
    with pytest.raises(InputError, match=message):
        random_law(mean, variance, 50, 0)


def test_set_a_spans_the_published_ranges():
    laws = law_set("A", 1, count=160, mean=(3, 30), variance=(9.8, 554.3), largest=50)
    moments = np.array([(law.mean, law.variance) for law in laws])
    assert len(set(laws)) == 160
    assert moments.min(axis=0) == pytest.approx([3, 9.8])
    assert moments.max(axis=0) == pytest.approx([30, 554.3])


@given(st.lists(st.floats(0, 1e300), min_size=1, max_size=20).filter(any))
def test_weights_in_any_unit_give_a_law_that_survives_saving(weights):
    law = SizeLaw(weights)
    assert law.probabilities.sum() == pytest.approx(1) == law.size_biased.sum()
    assert law.probabilities[-1] > 0
    assert SizeLaw(law.probabilities.tolist()) == law
