"""The limit with stages and kinds: CPU time, the error that it states, and the error that it has.

The last is the largest gap of any share from a solution at a hundredth of the tolerance.
"""

import logging
import time

from epilayers import Model, limit
from release import ROOT

SIX_STAGES = Model(
    general_rate=0.22,
    import_rate=1e-6,
    stages={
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
    },
    layers={
        "household": {"rate": 0.15, "sizes": "france"},
        "workplace": {"rate": 0.004, "sizes": "ile-de-france"},
    },
)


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
    measure("six stages, households and workplaces", SIX_STAGES, 1e-5, 1)
    measure("COVID-19 in France", Model.load(ROOT / "examples" / "covid_france.yaml"), 1e-4, 3)


if __name__ == "__main__":
    main()
