"""Where a build is smaller than the papers' own simulations. The slides state no scale."""

from collections.abc import Mapping
from typing import Any

# Bansaye et al. (2024), with their Table 2 for the sets, and Kubasch (arXiv:2305.17064).
PAPER_SCALE = {
    "footprint.population": 100_000,
    "footprint.runs": 10,
    "footprint.law_sets.A.count": 160,
    "footprint.law_sets.B.count": 100,
    "footprint.law_sets.C.count": 100,
    "limit.setting.population": 10_000,
    "limit.comparison.runs": 50,
    "limit.single_case.outbreaks": 100,
    "limit.single_case.start_runs": 2000,
}


def shortfalls(config: Mapping[str, Any]) -> list[tuple[str, int, int]]:
    """Each key that is under the papers' value, with its value and theirs."""
    found = []
    for key, published in PAPER_SCALE.items():
        value: Any = config
        for name in key.split("."):
            value = value and value.get(name)
        if value and value < published:
            found.append((key, value, published))
    return found
