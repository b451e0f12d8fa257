"""The simulator beside its peers, on one core, population building included."""

import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.util import find_spec
from statistics import median
from typing import Any

import numpy as np

import peers
from epilayers.model import Model
from epilayers.simulation.api import simulate
from epilayers.simulation.replicates import Replicates, run_seeds
from timing import EXAMPLES, INITIAL, POPULATION, scenario_one, seconds

_BY_SIZE = scenario_one().replace_layer("household", size_exponent=1).layers
VARIANTS: dict[str, dict[str, Any]] = {
    "Markov SIR": {},
    "SEIR, μ = 1": {"latent_rate": 1},
    "sublinear, θ = ½": {"local_exponent": 0.5},
    "gamma, κ = 0.5": {"infectious_shape": 0.5},
    "gamma, κ = 2": {"infectious_shape": 2},
    "latency, shape 3": {"latent_rate": 1, "latent_shape": 3},
    "households, η = 1": {"layers": _BY_SIZE},
    "20% immune": {"immune": 0.2},
}
_RUNS, _ROUNDS = 20, 5
_RUNS_EACH = 50  # for each of two threads
_COMPARABLE = 0.05  # the largest gap in final size at which a peer's time counts


def per_epidemic(model: Model, cores: int = 1, runs: int = _RUNS) -> float:
    work = partial(simulate, model, population=POPULATION, initial=INITIAL, runs=runs, cores=cores)
    return seconds(work) / runs


def against_peers() -> None:
    """In turns, so that a change in the machine's speed falls on all. Times are medians."""
    model, installed = scenario_one(), {}
    size = simulate(model, population=POPULATION, initial=INITIAL, runs=_RUNS).final_size.mean()
    print(f"Scenario 1, N = {POPULATION:,}, {INITIAL} first cases; our final size is {size:.3f}.")
    for name, prepare in {"EoN": peers.eon, "epiworldpy": peers.epiworld}.items():
        if find_spec(name):
            installed[name] = prepare(model)
        else:
            print(f"{name} is not installed: see docs/performance.md")
    theirs, ours = [], []
    for seed in range(_ROUNDS):
        theirs.append({name: run(seed) for name, run in installed.items()})
        ours.append({name: per_epidemic(scenario_one(**keys)) for name, keys in VARIANTS.items()})
    peer_times = {
        name: peer_time(name, [runs[name] for runs in theirs], size) for name in installed
    }
    times = {name: median(row[name] for row in ours) for name in VARIANTS}
    for name, elapsed in times.items():
        ratios = [f"{other / elapsed:7,.0f} × {peer}" for peer, other in peer_times.items()]
        cost = elapsed / times["Markov SIR"]
        print(f"{name:17} {elapsed * 1e3:6.1f} ms  {cost:4.2f} of SIR", *ratios, sep="  ")


def peer_time(name: str, runs: list[peers.Run], our_size: float) -> float:
    times, sizes = zip(*runs, strict=True)
    spread = f"{min(times):.2f} to {max(times):.2f}"
    print(f"{name}: {median(times):.2f} s ({spread}), final size {median(sizes):.3f}")
    print(f"    {peers.DIFFERENCES[name]}")
    if any(abs(size - our_size) > _COMPARABLE for size in sizes):
        raise SystemExit(f"{name}'s epidemic is not of comparable size")
    return median(times)


def against_covasim() -> None:
    """CPU time, in turns. Each of our epidemics is a call of its own, which builds everything."""
    if not find_spec("covasim"):
        print("Covasim is not installed: see docs/performance.md")
        return
    model = Model.load(EXAMPLES / "covid_france.yaml")
    initial = round((model.epsilon or 0) * POPULATION)

    def ours(seed: int) -> peers.Run:
        start = time.process_time()
        size = simulate(model, population=POPULATION, seed=seed).final_size[0]
        return peers.Run(time.process_time() - start, size)

    ours(0), peers.covasim(0, initial, population=1000)  # both compile
    turns = [(peers.covasim(seed, initial), ours(seed)) for seed in range(_ROUNDS)]
    for name, runs in zip(("Covasim", "COVID-19 in France"), zip(*turns, strict=True), strict=True):
        elapsed, size = np.median(runs, axis=0)
        print(f"{name}, N = {POPULATION:,}: {elapsed * 1e3:,.0f} ms, final size {size:.3f}")
    ratios = [theirs.seconds / own.seconds for theirs, own in turns]
    print(f"    {median(ratios):.0f} times as fast ({min(ratios):.0f} to {max(ratios):.0f})")
    print(f"    Covasim: {peers.DIFFERENCES['Covasim']}")


def dying_out() -> None:
    """The runs from one case that are no outbreak, against a full epidemic."""
    special = {name: VARIANTS[name] for name in ("Markov SIR", "SEIR, μ = 1", "20% immune")}
    general = {"with a measure": {"measures": {"curb": {"scale": {"general": 0.9}}}}}
    for name, keys in (special | general).items():
        model = scenario_one(**keys)
        kind = Replicates(model, POPULATION, runs=1).simulator_class()
        simulator, seeds = kind(model, POPULATION, initial=1), run_seeds(0, 200)
        infections = simulator.summaries(seeds).counts[:, 1:].sum(axis=1)
        early = [seed for seed, count in zip(seeds, infections, strict=True) if count < 1000]
        elapsed = seconds(partial(simulator.summaries, early)) / len(early)
        share = elapsed / per_epidemic(model)
        print(f"A run that dies out, {name}: {elapsed * 1e6:.0f} µs, {share:.2%} of a full one")


def two_threads() -> None:
    """Two processes share nothing, so they show what the machine's two cores allow."""
    half = partial(simulate, population=POPULATION, initial=INITIAL, runs=_RUNS_EACH)
    with ProcessPoolExecutor(2) as pool:
        works = (
            partial(half, scenario_one(), runs=2 * _RUNS_EACH),
            partial(half, scenario_one(), runs=2 * _RUNS_EACH, cores=2),
            lambda: list(pool.map(half, [scenario_one()] * 2)),
        )
        # In turns, so that a change in the machine's speed falls on all three.
        rounds = np.array([[seconds(work, repeats=1) for work in works] for _ in range(15)])
    threads, processes = np.median(rounds[:, :1] / rounds[:, 1:], axis=0)
    print(f"Two threads: {threads:.2f} × one thread; two processes: {processes:.2f} ×")


def seeding() -> None:
    """Why the kernels carry their own generator."""
    elapsed = seconds(lambda: [np.random.default_rng(seed) for seed in range(1000)]) / 1000
    print(f"Seeding one NumPy generator, which a run avoids: {elapsed * 1e6:.0f} µs")


def command_line() -> None:
    model = EXAMPLES / "influenza.yaml"
    command = [sys.executable, "-m", "epilayers", "analyze", str(model)]
    elapsed = seconds(partial(subprocess.run, command, check=True, capture_output=True))
    print(f"A warm `epilayers analyze`: {elapsed:.2f} s")


def main() -> None:
    for part in (against_peers, against_covasim, dying_out, two_threads, seeding, command_line):
        part()


if __name__ == "__main__":
    main()
