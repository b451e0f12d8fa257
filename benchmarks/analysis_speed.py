"""All of ``analyze``, once imported: the paper's first scenario, and then far larger workplaces.

Those have every size up to the largest, with as many people in each, and 1.5 contacts a period in
the largest; under a size exponent, in all. Last come models with stages and kinds. Each call has
new rates, so that no cache serves it.
"""

from collections.abc import Callable
from itertools import count
from pathlib import Path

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


def six_stages() -> Model:
    """With French households and workplaces."""
    stages = {
        "latent": {"mean": 3, "shape": 3, "next": {"presymptomatic": 0.7, "asymptomatic": 0.3}},
        "presymptomatic": {"mean": 2, "shape": 2, "infectivity": 1, "next": "ill"},
        "asymptomatic": {"mean": 6, "shape": 2, "infectivity": 0.5},
        "ill": {
            "mean": 4,
            "infectivity": {"household": 1, "general": 0.3},
            "next": {"hospital": 0.03},
        },
        "hospital": {"mean": 9, "next": {"dead": 0.2}},
        "dead": {},
    }
    model = scenario_one(stages=stages, recovery_rate=None, general_rate=0.22)
    return model.replace_layer("household", rate=0.15).replace_layer("workplace", rate=0.007)


def unequal_kinds(count: int) -> Model:
    """Each has its own susceptibility, and all share the households and the workplaces."""
    kinds = {f"kind{i}": {"share": 1 / count, "susceptibility": 0.5 + i / 3} for i in range(count)}
    return six_stages().replace(kinds=kinds)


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
    covid = Model.load(Path(__file__).parents[1] / "examples" / "covid_france.yaml")
    return {
        "scenario 1": fresh_seconds(analyze, scenario_one(), 15),
        "scenario 1, outbreak probability alone": fresh_seconds(
            outbreak_probability, scenario_one(), 15
        ),
        "groups to 500": fresh_seconds(analyze, large_workplaces(500), 3),
        "groups to 500, size exponent 1": fresh_seconds(analyze, large_workplaces(500, 1), 1),
        "groups to 10,000": fresh_seconds(analyze, large_workplaces(10_000), 1),
        "six stages": fresh_seconds(analyze, six_stages(), 5),
        "examples/covid_france.yaml": fresh_seconds(analyze, covid.replace(measures={}), 5),
        "six stages, 2 kinds in every group": fresh_seconds(analyze, unequal_kinds(2), 1),
        "six stages, 4 kinds in every group": fresh_seconds(analyze, unequal_kinds(4), 1),
    }


def main() -> None:
    for name, time in measure().items():
        print(f"{name:<42}{time:>9.3f} s")


if __name__ == "__main__":
    main()
