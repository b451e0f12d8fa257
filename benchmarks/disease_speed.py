"""The limit of realistic diseases at the default tolerance, in CPU time.

The rates are those of ``examples/influenza.yaml``, whose workplaces have up to 50 people.
"""

from statistics import median

from release import ROOT, Engine

DISEASES = {
    "latency, κ = 2": "latent_rate=2, infectious_shape=2",
    "κ = 3": "infectious_shape=3",
    "κ = 2.5": "infectious_shape=2.5",
    "latency, κ = 4": "latent_rate=2, infectious_shape=4",
    "a fixed period, κ = 10⁶": "infectious_shape=1e6",
}
_LOAD = f"influenza = Model.load({str(ROOT / 'examples' / 'influenza.yaml')!r})"
_SCHOOLS = (
    "schools = influenza.replace(latent_rate=2)"
    ".replace_layer('workplace', rate=0.001, sizes=[0] * 49 + [1] * 451)"
)


def main() -> None:
    engine = Engine(ROOT)  # a process of its own, whose peak memory is the solution's
    with engine.process:
        engine.run(f"{_LOAD}; limit(influenza.replace(latent_rate=2)); {_SCHOOLS}")
        seconds, error, peak_mb = engine.time("limit(schools).attrs['truncation_error']")
        print(f"latency, groups to 500: {seconds:.2f} s, {peak_mb:.0f} MB, error {error:.1g}")
        for name, keys in DISEASES.items():
            work = f"len(limit(influenza.replace({keys}), t_max=40))"
            seconds = median(engine.time(work).seconds for _ in range(5))
            print(f"{name}: {seconds:.3f} s", flush=True)


if __name__ == "__main__":
    main()
