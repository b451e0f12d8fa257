"""The size laws that ship with epilayers, from ``resources/size_laws.yaml``."""

from functools import cache
from typing import Any

import numpy as np

from epilayers.model.laws.law import SizeLaw
from epilayers.support.sources import project_root
from epilayers.support.yaml_files import read_yaml


@cache
def _entries() -> dict[str, Any]:
    return read_yaml(project_root() / "resources" / "size_laws.yaml")


def bundled_names() -> list[str]:
    return list(_entries())


@cache
def bundled_law(name: str) -> SizeLaw:
    entry = _entries()[name]
    if "weights" in entry:
        return SizeLaw(entry["weights"])
    return _tilt(bundled_law(entry["tilt"]), entry["mean"], entry["variance"])


def _tilt(base: SizeLaw, mean: float, variance: float) -> SizeLaw:
    """``base`` times exp(a·k + b·k²), with a and b solved for the moments by Newton's method."""
    powers = np.stack([base.sizes, base.sizes**2])
    target = np.array([mean, variance + mean**2])
    law = base.probabilities
    for _ in range(8):
        step = np.linalg.solve(np.cov(powers, aweights=law, ddof=0), target - powers @ law)
        law = law * np.exp(step @ powers)
        law /= law.sum()
    # Rounding hides the last bits, which depend on the processor and would rerun cluster jobs.
    return SizeLaw(law.round(13))
