"""The digits that the formulas for stages and kinds keep, and where they stop."""

import numpy as np
import pytest

from epilayers import InputError, Model, analyze
from epilayers.exact import risk
from epilayers.exact.final_size import final_size
from epilayers.exact.large_sets import InterpolatedSets
from epilayers.exact.pressure import courses_of
from epilayers.exact.quadrature import joint_rule
from epilayers.exact.reproduction import reproduction
from epilayers.exact.routes import routes_of
from epilayers.exact.susceptibility import ListedSets
from people_models import homes, with_everything, with_hospital, with_schools


@pytest.mark.parametrize("fastest", [0.01, 1, 300])
def test_the_rule_for_a_sum_of_stages_has_its_transform(fastest):
    course = courses_of(with_everything().arrays.disease)[1][1]
    nodes, weights = joint_rule(course, [[x.infectivity] for x in course.steps], fastest, 0.125)
    rates = fastest * np.geomspace(1e-3, 1, 20)
    expected = np.exp(course.log_escape(rates))
    assert np.exp(-np.outer(rates, nodes)) @ weights == pytest.approx(expected, abs=2e-7)
    assert nodes[:, 0] @ weights == pytest.approx(course.discounted(0), rel=1e-12)


def mixed_groups(susceptibilities, largest, rate, shape=1, size_exponent=0, difference=0.5):
    kinds = {
        f"kind{i}": {"share": 1 / len(susceptibilities), "susceptibility": x}
        | {"infectivity": 1 + difference * i, "immune": 0.6 * difference * (i == 0)}
        for i, x in enumerate(susceptibilities)
    }
    layers = {"group": {"rate": rate, "sizes": [1] * largest, "size_exponent": size_exponent}}
    keys = {"infectious_shape": shape, "kinds": kinds, "layers": layers}
    return Model(general_rate=1, recovery_rate=1, **keys)


@pytest.mark.parametrize(
    "case",
    [
        ([1, 0.4], 40, 0.002),
        ([1, 0.4], 40, 0.1),
        ([1, 0.4], 25, 1, 1e6),
        ([1, 0.01], 25, 0.1, 0.1),
        ([1, 0, 2.5], 14, 0.05, 3),
    ],
)
def test_interpolated_sets_are_within_two_millionths_of_listed_ones(case):
    groups = routes_of(mixed_groups(*case)).layers[0]
    outside = np.linspace(0.02, 0.1, len(case[0]))
    found, expected = (
        (sets.means(), sets.means(0.6), *sets.caught(outside))
        for sets in (x(groups, groups.members.open) for x in (InterpolatedSets, ListedSets))
    )
    for one, other in zip(found, expected, strict=True):
        assert one == pytest.approx(other, abs=2e-6 * other.max())


@pytest.mark.parametrize(
    ("kinds", "rate", "size_exponent"), [(2, 0.03, 0), (4, 0.03, 0), (4, 1, 1)]
)
def test_groups_of_fifty_lose_no_digits_with_several_kinds(kinds, rate, size_exponent):
    one = mixed_groups([1], 50, rate, 2.5, size_exponent, 0)
    several = mixed_groups([1] * kinds, 50, rate, 2.5, size_exponent, 1e-12)
    tolerance = 1e-10 if kinds == 2 else 2e-6
    assert reproduction(several)[0] == pytest.approx(reproduction(one)[0], rel=tolerance)
    if not size_exponent:
        assert final_size(several) == pytest.approx(final_size(one), rel=tolerance)


def test_a_value_that_is_too_costly_has_a_reason():
    routes = routes_of(mixed_groups([1, 0.5, 2], 50, 0.01))
    assert "3 unequal kinds in groups of 50 in group" in risk.probability_obstacle(routes)
    assert risk.outbreak_probability(routes) is None


def test_what_is_past_the_limits_is_refused_by_name():
    with pytest.raises(
        InputError, match=r"layers.group has groups of up to 500, with 3 kinds.*Lower"
    ):
        analyze(mixed_groups([1, 0.5, 2], 500, 0.01))
    with pytest.raises(InputError, match=r"layers.household.compositions.*merge kinds"):
        analyze(with_schools().replace_layer("household", compositions=homes((100, 100, 1))))
    with pytest.raises(InputError, match="local_exponent with stages or kinds"):
        analyze(with_hospital().replace(local_exponent=0.5))
