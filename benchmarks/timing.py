"""What the benchmarks share: the paper's first scenario, and a timer."""

import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from epilayers.model import Layer, Model

POPULATION, INITIAL = 100_000, 100
EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


def scenario_one(**changes: Any) -> Model:
    """The footprint paper's COVID-19-like scenario, on its reference size laws."""
    layers = {
        "household": Layer(rate=11.852, sizes="france"),
        "workplace": Layer(rate=0.00906, sizes="ile-de-france"),
    }
    return Model(general_rate=1, recovery_rate=1, layers=layers).replace(**changes)


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median wall time of ``work``, after one call that is not timed."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)
