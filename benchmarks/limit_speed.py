"""One solution of the limit ODE, beside a numba right-hand side under SciPy's ``solve_ivp``.

The case is the first of the limit paper's figure 2: sizes to 50, ε = 0.01, to t = 60. Each solver
gets the loosest tolerance at which s and i are within 1e-6 at 1,000 times.
"""

from collections.abc import Callable
from functools import partial

import numba
import numpy as np
from scipy.integrate import solve_ivp
from scipy.stats import binom

from epilayers.deterministic.request import Request
from epilayers.deterministic.solution import solve
from epilayers.model import Layer, Model
from epilayers.support.arrays import Floats
from timing import seconds

MODEL = Model(
    general_rate=0.125,
    recovery_rate=0.125,
    layers={
        "household": Layer(rate=1.5, sizes="limit-households"),
        "workplace": Layer(rate=0.00115, sizes="limit-workplaces"),
    },
)
EPSILON, TIMES, ERROR = 0.01, np.linspace(0, 60, 1000), 1e-6


@numba.njit
def _derivative(
    _: float, y: Floats, beta: float, gamma: float, rates: Floats, sizes: Floats
) -> Floats:
    """Equations 6a–c. After s and i come each layer's states with S ≥ 1, by S and then I."""
    change, local = np.zeros(len(y)), np.zeros(len(rates))
    at = 2
    for layer, size in enumerate(sizes):
        for s in range(1, size + 1):
            for i in range(size - s + 1):
                local[layer] += rates[layer] * s * i * y[at]
                at += 1
    change[0] = -beta * y[0] * y[1] - local.sum()
    change[1] = -change[0] - gamma * y[1]
    at = 2
    for layer, size in enumerate(sizes):
        outside = beta * y[1] + (local.sum() - local[layer]) / y[0]
        for s in range(1, size + 1):
            for i in range(size - s + 1):
                infecting, recovering = s * (rates[layer] * i + outside) * y[at], gamma * i * y[at]
                change[at] -= infecting + recovering
                change[at - 1] += recovering
                if s > 1:
                    change[at - (size - s + 1)] += infecting
                at += 1
    return change


def peer(method: str, tolerance: float) -> Floats:
    layers, start = MODEL.layers.values(), [[1 - EPSILON, EPSILON]]
    for law in (layer.sizes for layer in layers):
        s, i = np.array(
            [(s, i) for s in range(1, law.largest + 1) for i in range(law.largest - s + 1)]
        ).T
        start.append(law.probabilities[s + i - 1] / law.mean * binom.pmf(i, s + i, EPSILON))
    rates = np.array([layer.rate for layer in layers])
    sizes = np.array([layer.sizes.largest for layer in layers])
    return solve_ivp(
        _derivative,
        (0, TIMES[-1]),
        np.concatenate(start),
        method,
        TIMES,
        args=(MODEL.general_rate, MODEL.recovery_rate, rates, sizes),
        rtol=tolerance,
        atol=tolerance * 1e-3,
    ).y[:2]


def ours(tolerance: float) -> Floats:
    request = Request(epsilon=EPSILON, tolerance=float(tolerance))
    shares = solve(MODEL, request, TIMES[-1]).trajectory.at(TIMES)
    return np.array([shares["s"], shares["i"]])


def measure() -> dict[str, dict[str, float]]:
    """Each solver's tolerance, error and seconds, and its time as a multiple of ours."""
    truth = peer("DOP853", 1e-11)
    solvers: dict[str, Callable[[float], Floats]] = {"epilayers": ours}
    solvers |= {f"solve_ivp {name}": partial(peer, name) for name in ("RK45", "DOP853", "LSODA")}
    figures: dict[str, dict[str, float]] = {}
    for name, solver in solvers.items():
        for tolerance in 10 ** -np.arange(3, 10, 0.25):
            if (error := float(np.abs(solver(tolerance) - truth).max())) <= ERROR:
                break
        time = seconds(partial(solver, tolerance), repeats=15 if name == "epilayers" else 5)
        figures[name] = {"tolerance": float(tolerance), "error": error, "seconds": time}
        figures[name]["ratio"] = time / figures["epilayers"]["seconds"]
    return figures


def main() -> None:
    print(f"{'solver':<18}{'tolerance':>10}{'error':>10}{'ms':>10}{'× ours':>8}")
    for name, row in measure().items():
        print(
            f"{name:<18}{row['tolerance']:>10.1e}{row['error']:>10.1e}"
            f"{1e3 * row['seconds']:>10.1f}{row['ratio']:>8.1f}"
        )


if __name__ == "__main__":
    main()
