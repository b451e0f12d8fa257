"""Keep simulations within the memory that there is.

Most of a run's memory follows from its population. The rest is a clock for each case that is
infected at one time, which only the epidemic decides. So a run gets as many clocks as fit, and is
refused if it starts with more cases than that, or comes to need more.
"""

from epilayers.simulation.interface import MemoryUse
from epilayers.support.errors import InputError
from epilayers.support.memory import memory_limit

_SMALL = 2**26  # not worth a look at the limits
_BUFFERS = 2**21
_ROUNDING = 2**24  # of a layer's arrays to huge pages, once they are large


class Budget:
    """For ``cores`` simulators, and ``kept`` bytes of results."""

    def __init__(self, use: MemoryUse, population: int, cores: int, kept: float) -> None:
        self.use, self.population, self.cores, self.kept = use, population, cores, kept
        if self.needed(population) > _SMALL:
            self.kept += _resident()

    def needed(self, clocks: int) -> float:
        each = self.population * self.use.per_person + clocks * self.use.per_clock
        rounding = (self.use.layers + 1) * min(_ROUNDING, 20 * self.population)
        return self.cores * (each + rounding + self.use.fixed + _BUFFERS) + self.kept

    def clocks(self, initial: int) -> int:
        """How many each thread may have."""
        if self.needed(self.population) < _SMALL:
            return self.population
        spare = memory_limit()[0] - self.needed(0)
        clocks = min(int(spare / self.cores / self.use.per_clock), self.population)
        if clocks < initial:
            raise self.refusal()
        return clocks

    def refusal(self) -> InputError:
        limit, holder = memory_limit()
        return InputError(
            f"a population of {self.population:,} on {self.cores} core(s) needs up to "
            f"{self.needed(self.population) / 1e9:,.1f} GB of memory, and {holder} "
            f"has {limit / 1e9:,.1f} GB; lower the population, the cores or the runs, or solve "
            "the limit"
        )


def _resident() -> int:
    import psutil

    return psutil.Process().memory_info().rss
