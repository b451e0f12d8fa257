"""R₀, the growth by generations (Pellis, Ball and Trapman, 2012), for linear rates.

In a group, a cases of one generation infect Binomial(s, 1 − exp(−λ·A)) of its s susceptibles, with
A the sum of their periods. With μ_g the mean size of generation g and A_X(R) = Σ_g μ_g·R^(−g),

    β/(γ·R) + Σ_X A_X(R)/(1 + A_X(R)) = 1.
"""

import numpy as np

from epilayers.exact.groups import groups_of
from epilayers.exact.quadrature import binomial_rows, drop_one, gamma_rule
from epilayers.exact.reproduction import general_contacts, reproduction
from epilayers.exact.roots import falling_root
from epilayers.kernels.jit import kernel
from epilayers.model import Model
from epilayers.support.arrays import Floats


def generation_number(model: Model) -> float:
    general, number = general_contacts(model), reproduction(model)[0]
    if number < 1e-100:
        return number
    layers = [
        [
            (weights, _next_generations(len(weights) - 1, rate, *model.history.infectious))
            for rate, weights in groups.classes
        ]
        for layer in model.layers.values()
        if (groups := groups_of(layer, model.immune)).transmits
    ]

    def excess(growth: float) -> float:
        sums = [sum(_discounted_cases(*each, growth) for each in classes) for classes in layers]
        return general / growth + sum(each / (1 + each) for each in sums) - 1

    return falling_root(excess, min(number, 1.0), max(number, 1.0), 1e-12)


@kernel
def _next_generations(others: int, rate: float, shape: float, stage_rate: float) -> Floats:
    """[a, j]: the chance that a cases infect j, when all the rest of the group is susceptible."""
    laws = np.zeros((others + 1, others + 1))
    for cases in range(1, others + 1):
        left = others + 1 - cases
        times, weights = gamma_rule(cases * shape, stage_rate, rate * others)
        rows = binomial_rows(left, rate, times)
        for node in range(len(times)):
            for j in range(left + 1):
                laws[cases, j] += weights[node] * rows[node, j]
    return laws


@kernel
def _discounted_cases(weights: Floats, first_laws: Floats, growth: float) -> float:
    """A(R), by following the groups of every size together as their susceptibles run out."""
    others = len(weights) - 1
    laws, total = first_laws.copy(), 0.0
    chance = np.zeros((others + 1, others + 2))  # [susceptibles, cases], discounted
    infected = np.zeros(others + 1)
    for left in range(others, 0, -1):
        chance[left, 1] += weights[left]
        infected[:] = 0.0
        for cases in range(1, others + 2 - left):
            law = laws[cases]
            # Far below the root the sum would overflow, and all that matters is that it is large.
            reached = min(chance[left, cases], 1e100) / growth
            if abs(reached) > 1e-100:
                for j in range(left + 1):
                    infected[j] += reached * law[j]
            drop_one(law, left)
        for j in range(1, left + 1):
            chance[left - j, j] += infected[j]
            total += j * infected[j]
    return total
