"""Time and memory of one epidemic, by population and by the size of the largest groups."""

import multiprocessing
import time
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from matplotlib.figure import Figure

from epilayers.model import Model
from epilayers.model.laws.bundled import bundled_law
from epilayers.plots.style import draw, panels
from epilayers.simulation.replicates import Replicates
from timing import EXAMPLES, INITIAL, scenario_one, seconds

POPULATIONS = (10**4, 10**5, 10**6, 10**7, 67 * 10**6)
LARGEST = (50, 500, 5000)
_IN_LARGEST = 0.01  # the share of people who are moved to the largest workplaces


def with_largest(size: int) -> Model:
    people = np.pad(bundled_law("ile-de-france").size_biased, (0, size - 50)) * (1 - _IN_LARGEST)
    people[-1] += _IN_LARGEST
    return scenario_one().replace_layer("workplace", sizes=people / np.arange(1, size + 1))


def one_epidemic(population: int, model: Model) -> dict[str, float]:
    """In a new process. A simulator frees nothing, so its peak memory is what it holds after."""
    kind = Replicates(model, population, runs=1).simulator_class()
    kind(model, 100, 1).summaries([0])
    before, start = psutil.Process().memory_info().rss, time.perf_counter()
    simulator = kind(model, population, INITIAL)
    cases = INITIAL + simulator.summaries([1]).counts[0, 1:].sum()
    elapsed, memory = time.perf_counter() - start, psutil.Process().memory_info().rss - before
    if elapsed < 1:
        elapsed = seconds(lambda: kind(model, population, INITIAL).summaries([1]))
    return {
        "population": population,
        "largest": max(layer.sizes.largest for layer in model.layers.values()),
        "seconds": elapsed,
        "ns_per_case": elapsed / cases * 1e9,
        "megabytes": memory / 1e6,
        "bytes_per_person": memory / population,
    }


def plot(table: pd.DataFrame) -> Figure:
    figure, both = panels(1, 2, height=2.9)
    labels = {"seconds": "Time of one epidemic (s)", "megabytes": "Memory (MB)"}
    for axes, (column, label) in zip(both, labels.items(), strict=True):
        for marker, (size, rows) in zip("os^", table.groupby("largest"), strict=True):
            axes.loglog(rows.population, rows[column], marker=marker, mfc="none", lw=1, label=size)
        axes.set(xlabel="Population (people)", ylabel=label)
    both[0].legend(title="Largest group")
    return figure


def _show(row: dict[str, float]) -> None:
    print(*(f"{key} {value:.4g}" for key, value in row.items()), sep="  ", flush=True)


def main(picture: Path | None = None) -> None:
    rows = []
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for case in product(POPULATIONS, map(with_largest, LARGEST)):
            rows.append(pool.apply(one_epidemic, case))
            _show(rows[-1])
        print("COVID-19 in France, with its measures and without:")
        covid = Model.load(EXAMPLES / "covid_france.yaml")
        for model in (covid, covid.replace(measures={})):
            _show(pool.apply(one_epidemic, (10**7, model)))
    if picture:
        draw(plot, pd.DataFrame(rows), to=[picture])


if __name__ == "__main__":
    main()
