"""The general loop's explicit people, against the revealed population of the other loops."""

import time
from typing import Any

import numpy as np

from epilayers import Model, simulate
from timing import INITIAL, POPULATION, scenario_one

_RUNS, _ROUNDS = 8, 5
_TELEWORK = {"telework": {"strategy": "sublinear", "rate": 0.5}}
_TRIGGERED, _END = {"start": {"infectious": 0.01}, **_TELEWORK}, {"infectious": 0.005}
_OVERLAP = {"overlap": {"layer": "household", "probability": 0.2}}
_NETWORK = {**_OVERLAP, "mean_degree": 10}
_TIMED = {"telework": {"start": 2, "end": 5, **_TELEWORK}}
_CALENDAR = {
    f"m{step}": {"start": step / 10, "end": (step + 1) / 10, "scale": {"general": factor}}
    for step, factor in enumerate([0.8, 1.0, 1.2, 1.0] * 50)
}
# By row: the keys of the workplace layer, and the measures.
_MODELS: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "telework from 2 to 5": ({}, _TIMED),
    "telework from 1% infectious, for 3": ({}, {"telework": {**_TRIGGERED, "duration": 3}}),
    "telework from 1% to 0.5% infectious": ({}, {"telework": {**_TRIGGERED, "end": _END}}),
    "200 scales, ten in an infectious period": ({}, _CALENDAR),
    "network, q = 0.2": (_OVERLAP, {}),
    "network, d = 10": ({"mean_degree": 10}, {}),
    "network, q = 0.2, d = 10": (_NETWORK, {}),
    "the same, with telework from 2 to 5": (_NETWORK, _TIMED),
}
_PLAIN: dict[str, dict[str, Any]] = {
    "Markov SIR": {},
    "sublinear": {"local_exponent": 0.5},
    "SEIR": {"latent_rate": 1},
    "gamma, κ = 2": {"infectious_shape": 2},
}


def _seconds(model: Model, **options: Any) -> float:
    start = time.process_time()
    simulate(model, population=POPULATION, initial=INITIAL, runs=_RUNS, **options)
    return (time.process_time() - start) / _RUNS


def _report(name: str, model: Model, special: Model) -> None:
    """In turns, so that a change in the machine's speed falls on both."""
    # No special loop takes a t_max. The first round loads the kernels.
    times = np.array([[_seconds(model, t_max=1e9), _seconds(special)] for _ in range(1 + _ROUNDS)])
    ratio = np.median(times[1:, 0] / times[1:, 1])
    print(f"{name:40} {np.median(times[1:, 0]) * 1e3:5.1f} ms, {ratio:4.2f} ×", flush=True)


def main() -> None:
    print(f"Scenario 1, N = {POPULATION:,}. The general loop, against the model's special loop:")
    for name, keys in _PLAIN.items():
        _report(name, scenario_one(**keys), scenario_one(**keys))
    print("And against the Markov loop, on the plain model without measures:")
    for name, (layer, measures) in _MODELS.items():
        model = scenario_one(measures=measures).replace_layer("workplace", **layer)
        _report(name, model, scenario_one())


if __name__ == "__main__":
    main()
