"""The parsimonious reduction: a uniformly mixing epidemic with the same growth rate r.

It is an SIR of contact rate r + γ, or with latency an SEIR of contact rate γ(1 + r/γ)(1 + r/μ)
(Bansaye et al., 2024, equations 28 and 38). Gamma periods and sublinear rates enter through r.
It keeps the model's latency and its immune: for a gamma latency of shape k and a share v immune,
the contact rate is (r + γ)(1 + r/(kμ))^k/(1 − v).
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
    latency, recovery_rate = disease.history.latency, 1 / disease.history.infectious.mean
    delay = max(1 + growth_rate / latency.stage_rate, 0.0) ** latency.shape
    return max((growth_rate + recovery_rate) * delay, 0.0) / (1 - _immune(disease))


def reduced_outcomes(growth_rate: float, disease: Disease, epsilon: float = 0.0) -> Outcomes:
    """From a share ``epsilon`` infectious; for 0, of an outbreak from one case."""
    if epsilon and isinstance(disease, Model):
        disease.check_epsilon(epsilon)
    immune = _immune(disease)
    number = contact_rate(growth_rate, disease) * (1 - immune) * disease.history.infectious.mean
    start = epsilon / (1 - immune)  # the closed forms hold among the non-immune
    if number == 0 or (epsilon == 0 and number <= 1):
        return Outcomes(epsilon, epsilon)
    # z = 1 − (1 − ε)·exp(−R·z), divided by z to be rid of the root 0.
    final = (1 - immune) * falling_root(
        lambda z: (start - (1 - start) * math.expm1(-number * z)) / z - 1,
        low=max(start, 1e-100),
        high=1.0,
    )
    if number * (1 - start) <= 1:
        return Outcomes(final, epsilon)
    if not disease.history.latent:
        return Outcomes(final, (1 - immune) * (1 - (1 + math.log(number * (1 - start))) / number))
    uniform, epsilon = uniform_model(growth_rate, disease), epsilon or _SEED * (1 - immune)
    return Outcomes(final, limit_outcomes(uniform, epsilon, _TOLERANCE).peak_size)


def uniform_model(growth_rate: float, disease: Disease) -> Model:
    """The reduction is the limit of a model without layers."""
    latent = disease.history.latent
    return Model(
        general_rate=contact_rate(growth_rate, disease),
        recovery_rate=1 / disease.history.infectious.mean,
        latent_rate=1 / latent.mean if latent else None,
        latent_shape=latent.shape if latent else 1,
        immune=_immune(disease),
    )


def _immune(disease: Disease) -> float:
    return disease.arrays.people.immune_share if isinstance(disease, Model) else 0.0
