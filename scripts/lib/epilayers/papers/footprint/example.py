"""One small epidemic, and the two ways in which the paper counts its generations.

R_I credits a whole outbreak within a group to the case that brought it in. The growth rate follows
households instead: each is infected generally, or locally through a workplace outbreak.
"""

from typing import Any

import numpy as np
import pandas as pd

from epilayers.model import GENERAL, Layer, Model
from epilayers.papers.parts import Parts
from epilayers.simulation.cases import Cases
from epilayers.simulation.replicates import run_seeds
from epilayers.simulation.simulator import Simulator

# Small groups, so that every member can be drawn.
_MODEL = Model(
    general_rate=0.3,
    recovery_rate=1,
    layers={
        "household": Layer(rate=0.5, sizes=[0, 1, 1, 1]),
        "workplace": Layer(rate=0.25, sizes=[0, 0, 1, 1, 1]),
    },
)
_ROUTES = np.array([GENERAL, *_MODEL.layers, "initial"])
_POPULATION, _CASES, _ATTEMPTS = 10_000, 14, 100_000


def example_tables(seed: int) -> dict[str, Parts]:
    """The first run that has 14 cases and shows what the figures explain."""
    simulator = Simulator(_MODEL, _POPULATION, initial=1, record=True)
    for run_seed in run_seeds(seed, _ATTEMPTS):
        if len((cases := simulator.cases(run_seed)).layer) == _CASES and _is_instructive(cases):
            table = _case_table(cases, simulator)
            return {
                "infection_generations": {"": table},
                "household_generations": {"": _household_table(table)},
            }
    raise RuntimeError(f"none of {_ATTEMPTS:,} runs suits the example")


def _is_instructive(cases: Cases) -> bool:
    """Each route is used thrice, each layer has a chain, and no group is entered twice."""
    routes = np.bincount(cases.layer[1:], minlength=3)
    chains = cases.layer[1:][cases.layer[1:] == cases.layer[cases.infector[1:]]]
    entered = [len(set(groups)) for groups in cases.groups.T]
    return routes.min() >= 3 and {1, 2} <= set(chains) and entered == list(_CASES - routes[1:])


def _case_table(cases: Cases, simulator: Simulator) -> pd.DataFrame:
    """Cases and groups are numbered from 1, in order of infection; 0 stands for nobody."""
    credited, generation = cases.infector.copy(), np.zeros(_CASES, int)
    for case in range(1, _CASES):
        infector = cases.infector[case]
        if _ROUTES[cases.layer[case]] != GENERAL and cases.layer[infector] == cases.layer[case]:
            credited[case] = credited[infector]
        generation[case] = generation[credited[case]] + 1
    table = pd.DataFrame(
        {
            "case": np.arange(1, _CASES + 1),
            "infection_time": cases.infection,
            "route": _ROUTES[cases.layer],
            "infector": cases.infector + 1,
            "credited_to": credited + 1,
            "generation": generation,
        }
    )
    for index, name in enumerate(_MODEL.layers):
        table[name] = pd.factorize(cases.groups[:, index])[0] + 1
        table[f"{name}_size"] = simulator.group_sizes(index)[cases.groups[:, index]]
    return table


def _household_table(cases: pd.DataFrame) -> pd.DataFrame:
    household_of = dict(zip(cases.case, cases.household, strict=True))
    rows: dict[int, dict[str, Any]] = {}
    for household, members in cases.groupby("household"):
        first = members.iloc[0]
        parent = household_of.get(first.credited_to, 0)
        rows[household] = {
            "household": household,
            "size": first.household_size,
            "cases": " ".join(map(str, members.case)),
            "route": {GENERAL: "general", "workplace": "local", "initial": "initial"}[first.route],
            "credited_to": parent,
            "generation": rows[parent]["generation"] + 1 if parent else 0,
        }
    return pd.DataFrame(rows.values())
