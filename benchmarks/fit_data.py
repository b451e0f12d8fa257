"""Data whose truth is known, from the stochastic simulator."""

from collections import Counter

import numpy as np
import pandas as pd

import epilayers
from epilayers import Layer, Model


def derived_truth(model: Model) -> dict[str, float]:
    """What a fit's ``derived`` should hold."""
    analysis = epilayers.analyze(model.replace(measures={}))
    truth = {name: x for name, x in vars(analysis).items() if isinstance(x, float)}
    for name in model.measures:
        truth[f"reproduction_number_{name}"] = epilayers.analyze(
            model, under=[name]
        ).reproduction_number
    return truth


def household_study(
    model: Model, kinds: dict[tuple[int, int], int], escape: float, rng: np.random.Generator
) -> pd.DataFrame:
    """``kinds`` has the number of households by (susceptibles, index). Each is a run of its own."""
    outcomes: Counter[tuple[int, int, int]] = Counter()
    for (susceptibles, index), households in kinds.items():
        size = susceptibles + index
        alone = Layer(rate=model.layers["household"].rate, sizes=[0] * (size - 1) + [1])
        home = model.replace(general_rate=0, layers={"household": alone}, measures={})
        from_outside = rng.binomial(susceptibles, 1 - escape, households)
        for initial, runs in sorted(Counter((index + from_outside).tolist()).items()):
            cases = np.full(runs, initial)
            if 0 < initial < size:
                seed = int(rng.integers(2**31))
                table = epilayers.simulate(
                    home, population=size, initial=initial, runs=runs, seed=seed
                )
                cases = (table.final_size * size).round().astype(int)
            outcomes.update((susceptibles, index, each - index) for each in cases.tolist())
    rows = [(*outcome, count) for outcome, count in sorted(outcomes.items())]
    return pd.DataFrame(rows, columns=["susceptibles", "index", "infected", "households"])


def case_curve(
    model: Model,
    rng: np.random.Generator,
    *,
    population: int,
    initial: int,
    days: int,
    reporting: float,
    delay: dict[str, float],
    dispersion: float,
) -> pd.DataFrame:
    """One epidemic's daily reports. The share that is reported varies from day to day."""
    times = np.linspace(0, days, 10 * days + 1)
    seed = int(rng.integers(2**31))
    run = epilayers.trajectories(
        model, population=population, initial=initial, times=times, seed=seed
    )
    infections = np.diff((run.cumulative * population).round().astype(int))
    infected_at = np.repeat((times[:-1] + times[1:]) / 2, infections)
    due_at = infected_at + rng.gamma(
        delay["shape"], delay["mean"] / delay["shape"], len(infected_at)
    )
    due = np.bincount(due_at.astype(int), minlength=days)[:days]
    shares = rng.gamma(dispersion, reporting / dispersion, days).clip(max=1)
    return pd.DataFrame({"day": np.arange(days), "cases": rng.binomial(due, shares)})


def hospital_counts(
    model: Model, rng: np.random.Generator, days: int, dispersion: float
) -> pd.DataFrame:
    """One epidemic's daily admissions, and the beds that the same people are in at midnight.

    The beds are counted exactly. The admissions are recorded with an error that varies by day.
    """
    assert model.population
    run = epilayers.trajectories(model, times=np.arange(days + 1), seed=int(rng.integers(2**31)))
    entered, beds = (
        model.population * run[["entered_hospital", "in_hospital"]].to_numpy().T
    ).round()
    admissions = np.diff(entered) * rng.gamma(dispersion, 1 / dispersion, days)
    recorded = np.floor(admissions + rng.random(days))
    return pd.DataFrame({"day": np.arange(days), "admissions": recorded, "beds": beds[1:]}).astype(
        int
    )
