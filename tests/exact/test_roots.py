import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from epilayers.exact.roots import falling_root

SHAPES = [lambda x: -x, lambda x: -(x**3), lambda x: math.expm1(-20 * x), lambda x: 0.5 - (x > 0)]


@given(st.sampled_from(SHAPES), st.floats(-3, 3))
def test_the_root_is_found_or_the_nearer_end(shape, root):
    found = falling_root(lambda x: shape(x - root), -1, 2)
    assert found == pytest.approx(min(max(root, -1), 2), abs=1e-12)


def test_a_smooth_function_takes_few_evaluations():
    points = []
    root = falling_root(lambda x: points.append(x) or math.exp(-x) - x, 0, 4)
    assert root == pytest.approx(0.5671432904097838, rel=1e-13)
    assert len(points) <= 12
