"""Epidemics in households, workplaces and the general population.

The names in ``__all__`` are the public interface, and stay compatible between releases.
Submodules are internal. Names load on first use, so that a job imports only what it needs.
"""

import sys
from importlib import import_module
from typing import Any

from epilayers.support.former_modules import FormerModules

__version__ = "0.3.0"

_HOME = {
    "Analysis": "exact.analysis",
    "InputError": "support.errors",
    "Layer": "model",
    "Measure": "model",
    "Model": "model",
    "SizeLaw": "model.laws.law",
    "analyze": "exact.analysis",
    "calibrate": "control.calibration",
    "compare": "comparison.api",
    "compositions": "tables.api",
    "contacts": "tables.api",
    "counts": "tables.api",
    "fit": "fitting.api",
    "forecast": "forecasting.api",
    "households": "tables.api",
    "init": "pipeline.scaffold",
    "limit": "deterministic.api",
    "people": "tables.api",
    "plot": "plots.api",
    "reduce": "deterministic.api",
    "simulate": "simulation.api",
    "sizes": "model.laws.api",
    "sobol": "sensitivity.api",
    "telework": "control.telework.api",
    "trajectories": "simulation.api",
    "transmissions": "simulation.api",
}
__all__ = list(_HOME)

sys.meta_path.append(FormerModules())


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return __all__
