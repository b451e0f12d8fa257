"""The parsimonious reduction: a uniformly mixing epidemic with the same growth rate r.

It is an SIR of contact rate r + γ, or with latency an SEIR of contact rate γ(1 + r/γ)(1 + r/μ)
(Bansaye et al., 2024, equations 28 and 38). Gamma periods and sublinear rates enter through r.
"""

import math
from typing import NamedTuple

from epilayers.deterministic.outcomes import limit_outcomes
from epilayers.exact.roots import falling_root
from epilayers.model import Disease, Model

_SEED = 1e-9  # a start this small stands for a single case
_TOLERANCE = 1e-7


class Outcomes(NamedTuple):
    final_size: float
    peak_size: float


def contact_rate(growth_rate: float, disease: Disease) -> float:
    delay = 1 + growth_rate / disease.latent_rate if disease.latent_rate else 1.0
    return max((growth_rate + disease.recovery_rate) * delay, 0.0)


def reduced_outcomes(growth_rate: float, disease: Disease, epsilon: float = 0.0) -> Outcomes:
    """From a share ``epsilon`` infectious; for 0, of an outbreak from one case."""
    number = contact_rate(growth_rate, disease) / disease.recovery_rate
    if number == 0 or (epsilon == 0 and number <= 1):
        return Outcomes(epsilon, epsilon)
    # z = 1 − (1 − ε)·exp(−R·z), divided by z to be rid of the root 0.
    final = falling_root(
        lambda z: (epsilon - (1 - epsilon) * math.expm1(-number * z)) / z - 1,
        low=max(epsilon, 1e-100),
        high=1.0,
    )
    if number * (1 - epsilon) <= 1:
        return Outcomes(final, epsilon)
    if not disease.latent_rate:
        return Outcomes(final, 1 - (1 + math.log(number * (1 - epsilon))) / number)
    uniform = uniform_model(growth_rate, disease)
    return Outcomes(final, limit_outcomes(uniform, epsilon or _SEED, _TOLERANCE).peak_size)


def uniform_model(growth_rate: float, disease: Disease) -> Model:
    """The reduction is the limit of a model without layers."""
    return Model(
        general_rate=contact_rate(growth_rate, disease),
        recovery_rate=disease.recovery_rate,
        latent_rate=disease.latent_rate,
    )
