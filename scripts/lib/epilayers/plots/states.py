"""The states of a trajectory, in words."""

import pandas as pd

_STATES = {"s": "Susceptible", "e": "Exposed", "i": "Infectious", "r": "Recovered"}


def state_label(state: str, table: pd.DataFrame) -> str:
    with_immune = state == "r" and "cumulative" in table and _any_immune(table)
    return "Recovered or immune" if with_immune else _STATES[state]


def _any_immune(table: pd.DataFrame) -> bool:
    return bool((1 - table.s - table.cumulative > 1e-8).any())
