"""All of ``analyze``, once imported: the paper's first scenario, and then far larger workplaces.

Those have every size up to the largest, with as many people in each, and 1.5 contacts a period in
the largest; under a size exponent, in all. Each call has new rates, so that no cache serves it.
"""

from collections.abc import Callable
from itertools import count

import numpy as np

from epilayers.exact.analysis import analyze
from epilayers.exact.risk import outbreak_probability
from epilayers.model import Model
from timing import scenario_one, seconds


def large_workplaces(largest: int, size_exponent: float = 0) -> Model:
    return scenario_one().replace_layer(
        "workplace",
        sizes=1 / np.arange(1, largest + 1),
        rate=1.5 * (largest - 1) ** (size_exponent - 1),
        size_exponent=size_exponent,
    )


def fresh_seconds(function: Callable[[Model], object], model: Model, repeats: int) -> float:
    calls = count()

    def work() -> None:
        changed, factor = model, 1 + 1e-6 * next(calls)
        for name, layer in model.layers.items():
            changed = changed.replace_layer(name, rate=layer.rate * factor)
        function(changed)

    return seconds(work, repeats)


def measure() -> dict[str, float]:
    """Seconds, by case."""
    return {
        "scenario 1": fresh_seconds(analyze, scenario_one(), 15),
        "scenario 1, outbreak probability alone": fresh_seconds(
            outbreak_probability, scenario_one(), 15
        ),
        "groups to 500": fresh_seconds(analyze, large_workplaces(500), 3),
        "groups to 500, size exponent 1": fresh_seconds(analyze, large_workplaces(500, 1), 1),
        "groups to 10,000": fresh_seconds(analyze, large_workplaces(10_000), 1),
    }


def main() -> None:
    for name, time in measure().items():
        print(f"{name:<42}{time:>9.3f} s")


if __name__ == "__main__":
    main()
