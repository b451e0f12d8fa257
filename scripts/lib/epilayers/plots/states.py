"""The states of a trajectory, in words."""

import pandas as pd

_STATES = {"s": "Susceptible", "e": "Exposed", "i": "Infectious", "r": "Recovered"}


def state_label(state: str, table: pd.DataFrame) -> str:
    if state == "r" and _any_later_stage(table):
        return "All others"
    with_immune = state == "r" and "cumulative" in table and _any_immune(table)
    return "Recovered or immune" if with_immune else _STATES[state]


def _any_immune(table: pd.DataFrame) -> bool:
    return bool((1 - table.s - table.cumulative > 1e-8).any())


def _any_later_stage(table: pd.DataFrame) -> bool:
    """Whether r counts people in a stage after the infectious ones, such as hospital."""
    stages = table.filter(regex="^in_")
    return stages.shape[1] > 0 and bool((stages.sum(axis=1) - table.e - table.i > 1e-8).any())
