"""The general loop's explicit people, against the revealed population of the other loops.

Release 0.2.0 revealed the population for measures and the generalised network too.
"""

import numpy as np

from release import Engine, engines
from timing import INITIAL, POPULATION

_REVEALED = "5c7765f"  # release 0.2.0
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
_MODELS = {
    "telework from 2 to 5": ({}, _TIMED),
    "telework from 1% infectious, for 3": ({}, {"telework": {**_TRIGGERED, "duration": 3}}),
    "telework from 1% to 0.5% infectious": ({}, {"telework": {**_TRIGGERED, "end": _END}}),
    "200 scales, ten in an infectious period": ({}, _CALENDAR),
    "network, q = 0.2": (_OVERLAP, {}),
    "network, d = 10": ({"mean_degree": 10}, {}),
    "network, q = 0.2, d = 10": (_NETWORK, {}),
    "the same, with telework from 2 to 5": (_NETWORK, _TIMED),
}
_PLAIN = {
    "Markov SIR": {},
    "sublinear": {"local_exponent": 0.5},
    "SEIR": {"latent_rate": 1},
    "gamma, κ = 2": {"infectious_shape": 2},
}
Work = tuple[Engine, str]


def _runs(model: str, options: str = "") -> str:
    size = f"population={POPULATION}, initial={INITIAL}, runs={_RUNS}"
    return f"len(simulate({model}, {size}{options}))"


def _report(name: str, works: dict[str, Work]) -> None:
    """CPU time, in turns, so that a change in the machine's speed falls on all."""
    for engine, code in works.values():
        engine.run(code)
    times = np.array([[x.time(code).seconds for x, code in works.values()] for _ in range(_ROUNDS)])
    ratios = dict(zip(works, np.median(times[:, :1] / times, axis=0), strict=True))
    against = [f"{ratio:4.2f} × {other}" for other, ratio in ratios.items()][1:]
    print(f"{name:40} {np.median(times[:, 0]) / _RUNS * 1e3:5.1f} ms", *against, sep="  ")


def main() -> None:
    print(f"Scenario 1, N = {POPULATION:,}. An epidemic on the general loop takes:")
    with engines(_REVEALED) as (old, new):
        for name, keys in _PLAIN.items():
            model = f"scenario_one(**{keys})"
            works = {
                "general": (new, _runs(model, ", t_max=1e9")),  # no special loop takes a t_max
                "its special loop": (new, _runs(model)),
                "the release": (old, _runs(model)),
            }
            _report(name, works)
        for name, (layer, measures) in _MODELS.items():
            model = f"scenario_one(measures={measures}).replace_layer('workplace', **{layer})"
            for engine in (old, new):
                engine.run(f"model = {model}")
            _report(name, {"general": (new, _runs("model")), "the release": (old, _runs("model"))})


if __name__ == "__main__":
    main()
