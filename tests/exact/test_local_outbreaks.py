"""Outbreaks in one group, against the paper's two formulas and against extended precision."""

import itertools
import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epilayers import Layer, Model, SizeLaw
from epilayers.exact.routes import routes_of
from epilayers.exact.susceptibility import ListedSets
from epilayers.exact.sweep import local_infections
from epilayers.model import Disease

rates = st.floats(0.01, 20)


def susceptibility_law(law, pair, shape):
    layers = {"group": Layer(rate=pair, sizes=law)}
    model = Model(general_rate=0, recovery_rate=1, infectious_shape=shape, layers=layers)
    return ListedSets(routes_of(model).layers[0], np.ones(1)).laws[0]


def resolvent(size, pair, recovery, discount, exponent):
    """Equation 10 of Bansaye et al."""
    states = [(s, i) for s in range(size) for i in range(1, size - s + 1)]
    infecting = np.array([pair * s * i**exponent for s, i in states])
    generator = np.diag(-infecting - [recovery * i for _, i in states])
    for row, (s, i) in enumerate(states):
        if s:
            generator[row, states.index((s - 1, i + 1))] = infecting[row]
        if i > 1:
            generator[row, states.index((s, i - 1))] = recovery * i
    values = np.linalg.solve(discount * np.eye(len(states)) - generator, infecting)
    return values[states.index((size - 1, 1))]


def path_sum(k, pair, recovery, u):
    """Corollary 4.2. A path lists the number infectious after each of its m recoveries."""

    def step(gone, infectious, recovers):
        up, down = pair * (k - gone - infectious) * infectious, recovery * infectious
        return (down if recovers else up) / (u + up + down)

    total = 0.0
    for m in range(k):
        for rest in itertools.product(*(range(1, k - j + 1) for j in [*range(1, m + 1), m])):
            i = (1, *rest)
            if i[m] <= i[m + 1] and all(i[j - 1] - 1 <= i[j] for j in range(1, m + 1)):
                term = step(m, i[m + 1], False)
                for j in range(m + 1):
                    term *= math.prod(step(j, w, False) for w in range(i[j], i[j + 1] + (j < m)))
                    term *= step(j, i[j + 1] + 1, True) if j < m else 1
                total += term
    return total


@given(rates, rates, st.floats(-0.009, 5), st.sampled_from([1, 0.5, 0.1]))
def test_the_sweep_is_the_resolvent(pair, recovery, discount, exponent):
    disease = Disease(recovery_rate=recovery, local_exponent=exponent)
    expected = [resolvent(size, pair, recovery, discount, exponent) for size in range(1, 10)]
    assert local_infections(disease, pair, 9, discount) == pytest.approx(expected, rel=1e-10)


@given(rates, rates, st.floats(0, 5))
def test_the_sweep_is_the_sum_over_paths(pair, recovery, discount):
    expected = [path_sum(size, pair, recovery, discount) for size in range(1, 7)]
    found = local_infections(Disease(recovery_rate=recovery), pair, 6, discount)
    assert found == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(
    ("size", "pair", "shape"),
    [(6, 11.852, 1), (50, 0.009, 0.5), (50, 0.03, 6), (150, 0.01, 2.5), (300, 0.005, 1)],
)
def test_susceptibility_sets_match_the_triangular_system_in_extended_precision(size, pair, shape):
    with mpmath.workdps(250):
        q = [(1 + j * mpmath.mpf(pair) / shape) ** -shape for j in range(size + 1)]
        alpha = []

        def term(n, j):
            return math.comb(n, j) * alpha[j] * q[j + 1] ** (n - j)

        for n in range(size):
            alpha.append(1 - sum(term(n, j) for j in range(n)))
        expected = [float(term(size - 1, j)) for j in range(size)]
    law = SizeLaw([0] * (size - 1) + [1])
    assert susceptibility_law(law, pair, shape) == pytest.approx(expected, abs=1e-12)


@given(rates, st.integers(1, 4), st.sampled_from([None, 0.7]))
def test_the_sweep_and_the_susceptibility_sets_count_the_same_outbreak(pair, shape, latent):
    disease, law = Disease(infectious_shape=shape, latent_rate=latent), SizeLaw(range(1, 10))
    sets = susceptibility_law(law, pair, shape)
    swept = law.size_biased @ local_infections(disease, pair, 9)
    assert swept == pytest.approx(sets @ np.arange(9), rel=1e-11)
