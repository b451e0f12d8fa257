"""The limit under measures, and the search for ``--max-peak``, once imported."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from epilayers import Model, limit, telework
from timing import seconds

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
MAX_PEAK, DRAWS = 0.03, 500


def once(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def measure() -> dict[str, float]:
    """Seconds, by case. The first two load the kernels."""
    plain, spell = (Model.load(EXAMPLES / f"influenza{x}.yaml") for x in ("", "_telework"))
    noise = np.random.default_rng(0).lognormal(0, 0.05, (DRAWS, 2))
    rates = noise * (plain.general_rate, plain.layers["household"].rate)
    draws = pd.DataFrame(rates, columns=["general_rate", "household.rate"])
    asked = {"measure": "telework", "points": 2}  # as the command asks, without --out or --plot
    return {
        "limit of influenza.yaml": seconds(lambda: limit(plain)),
        "limit of influenza_telework.yaml": seconds(lambda: limit(spell), 3),
        "--max-peak 0.03 on influenza.yaml": once(
            lambda: telework(plain, max_peak=MAX_PEAK, **asked)
        ),
        "--max-peak 0.03 on influenza_telework.yaml": once(
            lambda: telework(spell, max_peak=MAX_PEAK, **asked)
        ),
        "--max-peak 0.01 on it, which no rate meets": once(
            lambda: telework(spell, max_peak=0.01, **asked)
        ),
        f"--draws, {DRAWS} of them, on influenza.yaml": once(
            lambda: telework(plain, draws=draws, points=2)
        ),
    }


def scaled_against_plain() -> None:
    """In turns, so that a change in the machine's speed falls on both."""
    plain = Model.load(EXAMPLES / "influenza.yaml")
    starts = {"time 15": 15, "1% infectious": {"infectious": 0.01}}
    for name, start in starts.items():
        lockdown = {"start": start, "duration": 10, "scale": {"general": 0.5, "workplace": 0.5}}
        models = plain.replace(measures={"lockdown": lockdown}), plain
        times = np.array([[seconds(partial(limit, x)) for x in models] for _ in range(9)])
        print(f"limit with rates halved from {name}: {np.median(np.divide(*times.T)):.2f} × plain")


def main() -> None:
    scaled_against_plain()
    for name, taken in measure().items():
        print(f"{name:46}{taken:8.3f} s")


if __name__ == "__main__":
    main()
