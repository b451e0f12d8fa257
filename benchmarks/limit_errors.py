"""The limit's stated errors, on random models with measures, against a plain solver.

Each model is solved by "auto", by the moments and by the ensemble, and is simulated among a million
if no trough would leave it to chance. tests/deterministic/test_limit_drawn.py has the first few.
"""

import argparse
import importlib
import logging
import sys
from pathlib import Path

import numpy as np

from epilayers import Model, limit, trajectories

_POPULATION, _RUNS, _NEAR = 1_000_000, 3, 0.02
_METHODS = {"auto": None, "moments": 1e-6, "ensemble": 2e-3}  # and their tolerances


def main(seeds: range = range(48)) -> None:
    sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
    plain_limit = importlib.import_module("plain_limit")
    logging.getLogger("epilayers").setLevel(logging.ERROR)
    epsilon, times = plain_limit.EPSILON, np.linspace(0, plain_limit.END, 601)
    print(
        "seed shape spells" + "".join(f"{x + ': gap, stated':>26}" for x in _METHODS), " simulated"
    )
    ratios: dict[str, list[float]] = {name: [] for name in (*_METHODS, "simulated")}
    for seed in seeds:
        keys = plain_limit.drawn_model(seed)
        model, (plain, spells) = Model(**keys), plain_limit.PlainLimit(keys, epsilon).solve(times)
        line = f"{seed:4}{keys['stages']['infectious']['shape']:6}{len(spells):7}"
        for method, tolerance in _METHODS.items():
            asked = {"epsilon": epsilon, "times": times, "method": method, "tolerance": tolerance}
            table = limit(model, **asked)
            gap, stated = plain_limit.gap(table, plain), table.attrs["error"]
            ratios[method].append(gap / stated)
            line += f"{gap:17.1e}{stated:8.1e}{' ' if gap <= stated else '!'}"
        if plain_limit.outlasts_chance(plain, _POPULATION):
            initial = round(epsilon * _POPULATION)
            runs = trajectories(
                model, population=_POPULATION, initial=initial, runs=_RUNS, times=times, seed=seed
            )
            gap = plain_limit.gap(runs.groupby("t").median(), plain)
            ratios["simulated"].append(gap / _NEAR)
            line += f"{gap:10.4f}{' ' if gap <= _NEAR else '!'}"
        print(line, flush=True)
    for name, found in ratios.items():
        bound = f"{_NEAR:g}" if name == "simulated" else "the stated error"
        print(
            f"{name}: {sum(x <= 1 for x in found)} of {len(found)} within {bound}; the largest gap "
            f"is {max(found, default=0):.2g} times that"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="*", type=int, default=[48], help="[FIRST] END")
    main(range(*parser.parse_args().seeds))
