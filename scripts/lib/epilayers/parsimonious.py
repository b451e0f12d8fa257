"""The parsimonious reduction: a uniformly mixing epidemic with the same growth rate r.

It is an SIR of contact rate r + γ, or with latency an SEIR of contact rate γ(1 + r/γ)(1 + r/μ)
(Bansaye et al., 2024, equations 28 and 38). Gamma periods and sublinear rates enter through r.
"""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.special import lambertw

from epilayers.arrays import Floats
from epilayers.bounds import MAX_POINTS, positive_number, whole_number
from epilayers.errors import InputError
from epilayers.model import Disease, Model

if TYPE_CHECKING:
    import pandas as pd

_SEED = 1e-9  # a start this small stands for a single case


class Outcomes(NamedTuple):
    final_size: float
    peak_size: float


def reduce(
    model: Model, *, t_max: float, epsilon: float = 0.001, points: int = 201
) -> "pd.DataFrame":
    """The reduction from a share ``epsilon`` infectious: t, s, e, i, r at even times to ``t_max``.

    ``attrs`` holds its ``contact_rate``, ``final_size`` and ``peak_size``.
    """
    import pandas as pd

    from epilayers.exact.analysis import growth_rate

    if positive_number("epsilon", epsilon) >= 1:
        raise InputError(f"epsilon is {epsilon!r}; it must be below 1")
    points = whole_number("points", points, 2, MAX_POINTS)
    times = np.linspace(0, positive_number("t_max", t_max), points)
    rate = growth_rate(model)
    table = pd.DataFrame({"t": times, **reduced_course(rate, model, epsilon, times)})
    table.attrs["contact_rate"] = contact_rate(rate, model)
    table.attrs.update(reduced_outcomes(rate, model, epsilon)._asdict())
    return table


def contact_rate(growth_rate: float, disease: Disease) -> float:
    delay = 1 + growth_rate / disease.latent_rate if disease.latent_rate else 1.0
    return max((growth_rate + disease.recovery_rate) * delay, 0.0)


def reduced_outcomes(growth_rate: float, disease: Disease, epsilon: float = 0.0) -> Outcomes:
    """From a share ``epsilon`` infectious; for 0, of an outbreak from one case."""
    number = contact_rate(growth_rate, disease) / disease.recovery_rate
    if number == 0 or (epsilon == 0 and number <= 1):
        return Outcomes(epsilon, epsilon)
    argument = max(-number * (1 - epsilon) * math.exp(-number), -math.exp(-1) + 1e-16)
    final = 1 + float(lambertw(argument).real) / number
    if number * (1 - epsilon) <= 1:
        return Outcomes(final, epsilon)
    if not disease.latent_rate:
        return Outcomes(final, 1 - (1 + math.log(number * (1 - epsilon))) / number)
    peaks = _solve(growth_rate, disease, epsilon or _SEED, np.inf, events=True).y_events[0]
    return Outcomes(final, max(float(peaks[0, 2]), epsilon))


def reduced_course(
    growth_rate: float, disease: Disease, epsilon: float, times: Floats
) -> dict[str, Floats]:
    """s, e, i and r at increasing times, from a share ``epsilon`` infectious at time 0."""
    s, e, i = _solve(growth_rate, disease, epsilon, times[-1], events=False).sol(times).clip(0, 1)
    return {"s": s, "e": e, "i": i, "r": (1 - s - e - i).clip(0)}


def _solve(growth_rate: float, disease: Disease, epsilon: float, end: float, events: bool) -> Any:
    """Solve to ``end``, or with ``events`` to the peak of an SEIR."""
    from scipy.integrate import solve_ivp

    contact, recovery = contact_rate(growth_rate, disease), disease.recovery_rate

    def change(_: float, state: Floats) -> tuple[float, float, float]:
        s, e, i = state
        infecting = contact * s * i
        starting = disease.latent_rate * e if disease.latent_rate else infecting
        return -infecting, infecting - starting, starting - recovery * i

    def peak(time: float, state: Floats) -> float:
        return change(time, state)[2]

    peak.terminal, peak.direction = True, -1  # type: ignore[attr-defined]
    return solve_ivp(
        change,
        (0, end),
        [1 - epsilon, 0, epsilon],
        method="LSODA",
        rtol=1e-9,
        atol=1e-9 * epsilon,
        dense_output=not events,
        events=peak if events else None,
    )
