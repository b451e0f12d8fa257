"""The limit with stages and kinds: CPU time, the error that it states, and the error that it has.

The last is the largest gap of any share from a solution at a hundredth of the tolerance.
"""

import logging
import time

from analysis_speed import six_stages
from epilayers import Model, compare, limit
from release import ROOT


def measure(name: str, model: Model, tolerance: float, target: float) -> None:
    finer = limit(model, t_max=500, points=1001, tolerance=tolerance / 100)
    times = []
    for turn in (2, 1, 0):
        # No layer of these is quite that of an earlier solution, whose expansion would be reused.
        fresh = model.replace(
            layers={x: y.replace(rate=y.rate * (1 + 1e-12 * turn)) for x, y in model.layers.items()}
        )
        start = time.process_time()
        table = limit(fresh, t_max=500, points=1001, tolerance=tolerance)
        times.append(time.process_time() - start)
    print(
        f"{name}, to {tolerance:g}, by the {table.attrs['method']}: {sorted(times)[1]:.2f} s "
        f"(target {target:g} s); truncation error {table.attrs['truncation_error']:.1e}, "
        f"gap {(table - finer).abs().max().max():.1e}",
        flush=True,
    )


def main() -> None:
    logging.disable(logging.WARNING)
    measure("six stages, with imports", six_stages().replace(import_rate=1e-6), 1e-5, 1)
    measure("COVID-19 in France", Model.load(ROOT / "examples" / "covid_france.yaml"), 1e-4, 3)
    wall, cpu = time.perf_counter(), time.process_time()
    compare(ROOT / "examples" / "covid_choices.yaml", cores=2)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(
        f"The tutorial's comparison: {wall:.0f} s on two cores (target 120 s), {cpu:.0f} s of CPU"
    )


if __name__ == "__main__":
    main()
