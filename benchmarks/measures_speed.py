"""What measures and the generalised network cost for each case, against a plain run."""

import numpy as np

from release import Engine, engines
from timing import INITIAL, POPULATION

_RUNS, _ROUNDS = 20, 7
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
    "plain": ({}, {}),
    "telework from 2 to 5": ({}, _TIMED),
    "telework from 1% infectious, for 3": ({}, {"telework": {**_TRIGGERED, "duration": 3}}),
    "telework from 1% to 0.5% infectious": ({}, {"telework": {**_TRIGGERED, "end": _END}}),
    "200 scales, ten in an infectious period": ({}, _CALENDAR),
    "network, q = 0.2": (_OVERLAP, {}),
    "network, d = 10": ({"mean_degree": 10}, {}),
    "network, q = 0.2, d = 10": (_NETWORK, {}),
    "the same, with telework from 2 to 5": (_NETWORK, _TIMED),
}


def _prepared(engine: Engine, name: str) -> tuple[Engine, str]:
    """The engine, and an expression for its number of cases."""
    (keys, measures), model = _MODELS[name], f"model_{list(_MODELS).index(name)}"
    engine.run(f"{model} = scenario_one().replace_layer('workplace', **{keys})")
    if measures:
        engine.run(f"{model} = {model}.replace(measures={measures})")
    engine.run(f"simulate({model}, population=10)")
    runs = f"simulate({model}, population={POPULATION}, initial={INITIAL}, runs={_RUNS})"
    return engine, f"{runs}.final_size.sum() * {POPULATION}"


def _per_case(engine: Engine, cases: str) -> float:
    timed = engine.time(cases)
    return timed.seconds / timed.value


def main() -> None:
    """CPU time, in turns, so that a change in the machine's speed falls on all."""
    with engines() as (old, new):
        rows = {f"release: {x}": _prepared(old, x) for x in ("plain", "network, q = 0.2, d = 10")}
        rows |= {name: _prepared(new, name) for name in _MODELS}
        rounds = np.array([[_per_case(*row) for row in rows.values()] for _ in range(_ROUNDS)])
    costs = dict(zip(rows, rounds.T, strict=True))
    print(f"Scenario 1, N = {POPULATION:,}. For each case:")
    for name, times in costs.items():
        now, before = (np.median(times / costs[each]) for each in ("plain", "release: plain"))
        cost = f"{np.median(times) * 1e9:4.0f} ns"
        print(f"{name:40} {cost}  {now:4.2f} × plain  {before:4.2f} × the release's plain")


if __name__ == "__main__":
    main()
