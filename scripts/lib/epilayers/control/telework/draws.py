"""The least telework over the draws of a fit: an interval, and a rate that is safe."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from epilayers.control.telework.search import QUICK, Effort, least_step, step_at
from epilayers.model import Model
from epilayers.support.arrays import Floats
from epilayers.support.progress import counter
from epilayers.support.threads import ordered_map

LEVEL = 0.95


class Steps(Protocol):
    """A figure of one model, at each step of one strategy."""

    rates: Floats

    def value(self, step: int) -> float: ...
    def enough(self, step: int, target: float) -> bool: ...
    def least(self, target: float, effort: Effort) -> tuple[int, bool]: ...


def over_draws(
    draws: list[Model],
    steps_of: Callable[[Model], Steps],
    target: float,
    cores: int,
    progress: bool,
) -> dict[str, float]:
    """The columns that the draws add to one strategy's row. A rate that no step gives is infinite.

    The safe rate is no quantile of the least rates: where more telework can do worse, a rate above
    a draw's least may fail in it.
    """
    distinct = {id(draw): draw for draw in draws}
    every = [steps_of(draw) for draw in distinct.values()]

    def by_draw(function: Callable[[Steps], float]) -> Floats:
        with counter(len(every), "draw", progress) as advance:

            def counted(own: Steps) -> float:
                result = function(own)
                advance(1)
                return result

            found = dict(zip(distinct, ordered_map(counted, every, cores), strict=True))
        return np.array([found[id(draw)] for draw in draws], float)

    def least_rate(own: Steps) -> float:
        step, reached = own.least(target, QUICK)
        return own.rates[step] if reached else math.inf

    least, needed = np.sort(by_draw(least_rate)), math.ceil(LEVEL * len(draws) - 1e-9)
    safe = least[needed - 1]
    if safe < math.inf:
        rates = np.append(safe, every[0].rates[every[0].rates > safe + 1e-12])

        def value(step: int) -> float:
            return np.sort(by_draw(lambda x: x.value(step_at(x.rates, rates[step]))))[needed - 1]

        def enough(step: int) -> bool:
            return (
                by_draw(lambda x: x.enough(step_at(x.rates, rates[step]), target)).sum() >= needed
            )

        step, reached = least_step(rates, value, enough, QUICK)
        safe = rates[step] if reached else math.inf
    # One more draw would fall under the k-th of n with the chance k/(n + 1).
    beyond = max(int((1 - LEVEL) / 2 * (len(draws) + 1) + 1e-9) - 1, 0)
    return {
        "median": least[len(draws) // 2],
        "low": least[beyond],
        "high": least[-1 - beyond],
        "safe_rate": safe,
        "reached_share": np.isfinite(least).mean(),
        "draws": len(draws),
    }


def why_no_safe_rate(reached_share: float) -> str:
    """In words, for a row whose ``safe_rate`` is infinite."""
    found = f"some rate is enough in {math.floor(1000 * reached_share + 1e-6) / 10:g}% of the draws"
    if reached_share < LEVEL:
        return f"{found}, short of the 95% that a safe rate needs"
    return f"{found}, but they need different rates, and each rate fails in over 5% of them"
