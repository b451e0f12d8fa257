"""The chance that one case starts an outbreak, for linear rates.

A case's course ties its routes together, so the unknowns are functions of its pressures A. Let
v_X(A) be the chance that what it starts on route X never dies out, and y_X(A) the same for all its
other routes. With p_b the mean of 1 − Π_X (1 − v_X) for kind b, and K the contacts,

    v_G(A) = 1 − exp(−A_G·Σ_b K_ab·p_b).

In a group, mark each other member with the chance y_X(A). The case succeeds if it infects someone
in the susceptibility set of the marked ones. With x the summed susceptibility of a set j,

    b(j) = E[1 − (1 − y_X(A))·exp(−λ·A·x)],        v_X(A) = Σ_j P(j)·(1 − exp(−λ·A·x)).

These are sums of positive terms, so they keep their digits when they are small. Plain iteration
crawls near R_I = 1, where the solution nears the root 0. So the unknowns are the mean of p and all
the rest over that mean, which leaves no such root, and the iteration is accelerated.
"""

import logging
from typing import NamedTuple

import numpy as np

from epilayers.exact.groups import Groups
from epilayers.exact.pressure import Course, kept_stages, make_course
from epilayers.exact.quadrature import joint_rule, profiles_of
from epilayers.exact.reproduction import reproduction_root
from epilayers.exact.roots import Anderson
from epilayers.exact.routes import Routes
from epilayers.exact.susceptibility import NEVER, all_join
from epilayers.kernels.allocation import empty
from epilayers.kernels.jit import kernel
from epilayers.support.arrays import Floats, Integers

MAX_PROFILES = 3
_GRID_STEPS = (0.125, 0.125, 0.125, 0.2)  # by the number of profiles
_MAX_STEPS = 2000
_DAMPING = 0.7  # layers infect each other in turns, which makes a full step overshoot


class Cases(NamedTuple):
    """The nodes of a rule for each kind, one after the other."""

    kind: Integers  # [node]
    pressure: Floats  # [node, route]
    weights: Floats  # [kind, node]


def profile_count(routes: Routes) -> int:
    """The most proportions between the routes that the stages of one kind have."""
    rows = (_whole_course(routes, kind)[1] for kind in range(routes.kinds))
    return max(len(profiles_of(each)[0]) for each in rows)


def solve_outbreak_probability(routes: Routes) -> float:
    number = reproduction_root(routes).value
    if number <= 1:
        return 0.0
    cases, share = _cases(routes), routes.open_share / routes.open_share.sum()
    layers = [_Layer(x, cases, i) for i, x in enumerate(routes.layers, start=1) if x.transmits]
    contacts = cases.pressure[:, :1] * routes.contacts[cases.kind]
    weights = abs(share @ cases.weights)
    # Without layers, and near the threshold, the mean of p is this times 1 − 1/R_I.
    total = cases.pressure.sum(axis=1)
    gain = 2 * (weights @ total) ** 2 / (weights @ total**2)
    kinds, v = routes.kinds, np.empty((1 + len(layers), len(weights)))

    def step(x: Floats) -> Floats:
        """x holds the mean of p, and then p and the layers' v, each over that mean."""
        p, v[1:] = x[0] * x[1 : 1 + kinds], x[0] * x[1 + kinds :].reshape(len(layers), len(weights))
        v[0] = -np.expm1(-contacts @ p)
        elsewhere = _other_routes(v)
        reached = cases.weights @ elsewhere[0]
        mean = float(share @ reached) + 1e-300
        images = [layer.image(y) for layer, y in zip(layers, elsewhere[1:], strict=True)]
        change = np.concatenate([[0.0], reached, *images]) / mean - x
        change[0] = gain * (1 - x[0] / mean)
        return change

    norm = np.concatenate([[1.0], np.sqrt(share), np.tile(np.sqrt(weights), len(layers))])
    x, solver = np.append(min(gain * (1 - 1 / number), 1), np.ones(len(norm) - 1)), Anderson(norm)
    for count in range(_MAX_STEPS):
        change = step(x)
        if abs(change) @ norm**2 < 1e-10 * x[0] + 1e-14 * (1 + count):
            break
        last, x = x, solver.step(x, _DAMPING * change)
        # A secant could also lead to a solution in which a kind that can spread never does.
        if ((x < last / 2) & (change > 0))[1 : 1 + kinds].any():
            x = last + _DAMPING * change
        x[0] = min(max(x[0], last[0] / 4), 4 * last[0], 1.0)
        x[1:] = np.maximum(x[1:], last[1:] / 1000)
        x[1 + kinds :] = np.minimum(x[1 + kinds :], 1 / x[0])
    else:
        logging.getLogger("epilayers").warning(
            "The outbreak probability did not settle; check it with `epilayers simulate`."
        )
    return min(float(x[0] * share @ (x[1 : 1 + kinds] / routes.infectious_chance)), 1.0)


class _Layer:
    def __init__(self, groups: Groups, cases: Cases, route: int) -> None:
        members = groups.members
        self._blocks, self._open = groups.blocks, members.open
        self._mixture = members.kind_of @ cases.weights  # [type, node]
        self._belonging = members.belonging[cases.kind]  # [node, type]
        pressures, self._place = np.unique(cases.pressure[:, route], return_inverse=True)
        # [pressure, state]: the chance of infecting someone in a set.
        self._infecting = [
            -np.expm1(np.outer(-x.rate * pressures, x.lattice.counts @ members.susceptibility))
            for x in self._blocks
        ]

    def image(self, marks: Floats) -> Floats:
        """v_X from y_X."""
        unmarked = np.array([np.bincount(self._place, x) for x in self._mixture * (1 - marks)])
        marked, total = self._mixture @ marks, np.zeros(unmarked.T.shape)
        for (_, lattice, others), infecting in zip(self._blocks, self._infecting, strict=True):
            hit = np.minimum(np.maximum(infecting.T @ unmarked.T + marked, NEVER), 1)
            laws = [lattice.binomial_mixture(row, hit * self._open) for row in others]
            total += infecting @ (all_join(lattice, hit) * laws).T
        return np.einsum("nt,nt->n", total[self._place], self._belonging)


def _whole_course(routes: Routes, kind: int) -> tuple[Course, list[list[float]]]:
    """A kind's course on all the routes that transmit, and its infectivity [step, route]."""
    disease = routes.arrays.disease
    active = [routes.contacts.any(), *(groups.transmits for groups in routes.layers)]
    infectivity = disease.infectivity[kind] * active
    chances, strongest = disease.next[kind].tolist(), infectivity.max(axis=1).tolist()
    course = make_course(
        disease.shape.tolist(), disease.exit_rate[kind].tolist(), chances, strongest
    )
    return course, infectivity[kept_stages(chances, strongest)].tolist()


def _cases(routes: Routes) -> Cases:
    fastest = routes.contacts.sum(axis=1).max()
    for groups in (groups for groups in routes.layers if groups.transmits):
        fastest += max(x.rate * (x.lattice.totals[-1] + 1) for x in groups.blocks) * max(
            groups.members.susceptibility
        )
    courses = [_whole_course(routes, kind) for kind in range(routes.kinds)]
    rules = [joint_rule(*x, fastest, _GRID_STEPS[len(profiles_of(x[1])[0])]) for x in courses]
    kind = np.repeat(np.arange(routes.kinds), [len(weights) for _, weights in rules])
    every = np.ones(1 + len(routes.layers))
    weights = np.concatenate([weights for _, weights in rules])
    return Cases(
        kind,
        np.concatenate([nodes * every for nodes, _ in rules]),
        weights * (kind == np.arange(routes.kinds)[:, None]),
    )


@kernel
def _other_routes(v: Floats) -> Floats:
    """The chance of success by any route, and then y_X for each layer."""
    result = empty(v.shape)
    for route in range(len(v)):
        for node in range(v.shape[1]):
            chance = v[0, node]
            for other in range(1, len(v)):
                chance += (other != route) * v[other, node] * (1 - chance)
            result[route, node] = chance
    return result
