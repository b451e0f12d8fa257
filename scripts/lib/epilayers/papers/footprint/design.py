"""Which natural histories are run on which sets of size laws, in which scenarios."""

from collections.abc import Mapping
from typing import Any, NamedTuple

SPEEDS = {"fast": ("1", "2", "4", "5"), "slow": ("6", "7", "8", "10")}
THRESHOLD_SCENARIOS = ("9", "10", "11")
OUTBREAK_SIZE_SCENARIOS = ("10", "4", "11", "2", "5")
COVID, INFLUENZA = "1", "6"


class Family(NamedTuple):
    """Natural histories that differ in one key of the model."""

    key: str
    setting: str  # the config key that holds its values; without one, the value is 1
    all_sets: bool  # whether sets B and C are run too


FAMILIES = {
    "sir": Family("infectious_shape", "", True),
    "sublinear": Family("local_exponent", "local_exponent", True),
    "gamma": Family("infectious_shape", "infectious_shapes", False),
    "seir": Family("latent_rate", "latent_rates", False),
}


def family_values(config: Mapping[str, Any], *families: str) -> dict[str, list[float]]:
    values = {name: config.get(FAMILIES[name].setting, 1.0) for name in families}
    return {name: value if isinstance(value, list) else [value] for name, value in values.items()}


def law_sets(family: str, scenario: str) -> list[str]:
    in_variance_figures = any(scenario in scenarios for scenarios in SPEEDS.values())
    return ["A", "B", "C"] if FAMILIES[family].all_sets and in_variance_figures else ["A"]
