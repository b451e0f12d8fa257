"""A solution of the limit at every time: who has been infected, and who is in each stage."""

from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from epilayers.deterministic.curve import Curve, evaluate
from epilayers.model.arrays import ModelArrays
from epilayers.support.arrays import Floats, Integers
from epilayers.support.errors import InputError

_FADED = 1e-6  # the cases that are left when an epidemic has faded, as a share of their peak


@cache
def _indices(kinds: int, stages: int) -> tuple[Integers, Integers, Integers]:
    present = np.arange(kinds, kinds * (1 + stages)).reshape(kinds, stages)
    return np.arange(kinds), present, present + kinds * stages


class Channels:
    """The outputs that every solver gives, each a share of the whole population.

    ``infected[kind]``, ``present[kind, stage]`` and ``entered[kind, stage]`` are their indices.
    An initial case counts as infected, and as having entered the stage in which it begins.
    """

    def __init__(self, arrays: ModelArrays) -> None:
        self.disease, self.people = arrays.disease, arrays.people
        kinds, stages = self.disease.exit_rate.shape
        self.count = kinds * (1 + 2 * stages)
        self.infected, self.present, self.entered = _indices(kinds, stages)
        # The weights of those who are in a stage that they will leave, and of those among them who
        # are infectious or may yet be.
        if self.disease.simple:
            self.transient = self.cases = self.in_stages(np.True_)
        else:
            ending = self.disease.exit_rate > 0
            self.transient = self.in_stages(ending)
            self.cases = self.in_stages(ending & (self.disease.exposed | self.disease.infectious))

    def in_stages(self, chosen: Any) -> Floats:
        """The weights of the channels that count who is in the ``chosen`` stages, or pairs."""
        weights = np.zeros(self.count)
        weights[self.present] = chosen
        return weights

    def weights(self, name: str) -> Floats:
        """Of ``cumulative``, ``e``, ``i``, ``in_STAGE``, ``entered_STAGE`` or ``cumulative_KIND``.

        The last is a share of that kind.
        """
        if name in ("e", "i"):
            return self.in_stages(self.disease.exposed if name == "e" else self.disease.infectious)
        weights, (quantity, _, which) = np.zeros(self.count), name.partition("_")
        if name == "cumulative":
            weights[self.infected] = 1
        elif quantity == "cumulative" and which in self.people.kinds:
            kind = self.people.kinds.index(which)
            weights[self.infected[kind]] = 1 / (self.people.share[kind] or np.inf)
        elif quantity in ("in", "entered") and which in self.disease.stages:
            indices = self.present if quantity == "in" else self.entered
            weights[indices[:, self.disease.stages.index(which)]] = 1
        else:
            raise InputError(f"the limit has no output called {name!r}")
        return weights


class Round(NamedTuple):
    """Of vaccination."""

    time: float
    chances: Floats  # [kind]: that it makes a susceptible immune
    doses: float  # offered, as a share of the population


class Trajectory(NamedTuple):
    """A polynomial for each channel between each two knots. The epidemic ends at the last."""

    knots: Floats
    pieces: Floats  # [piece, channel, power of the fraction of the piece that has elapsed]
    channels: Channels
    vaccinations: tuple[Round, ...] = ()

    @classmethod
    def through(
        cls, times: Floats, values: Floats, channels: Channels, kinks: tuple[int, ...] = ()
    ) -> "Trajectory":
        """Cubic splines through ``values[time, channel]``, which may bend at the rows ``kinks``."""
        from scipy.interpolate import CubicSpline

        cuts, pieces = sorted({0, *kinks, len(times) - 1}), []
        for part in (slice(a, b + 1) for a, b in pairwise(cuts)):
            powers = np.diff(times[part])[:, None, None] ** np.arange(4)
            pieces.append(
                CubicSpline(times[part], values[part]).c[::-1].transpose(1, 2, 0) * powers
            )
        return cls(times, np.concatenate(pieces), channels)

    def since(self, origin: float) -> "Trajectory":
        """The same trajectory, with time 0 at ``origin``."""
        return self._replace(knots=self.knots - origin)

    def curve(self, output: str | Floats) -> Curve:
        """By a name that ``Channels.weights`` knows, or by the weights themselves."""
        weights = self.channels.weights(output) if isinstance(output, str) else output
        return Curve(self.knots, weights @ self.pieces)

    def peak(self, gauge: str = "infectious") -> tuple[float, float]:
        """The most that a threshold on this name ever counts, and the time of that."""
        return self.curve(self.channels.in_stages(self.channels.disease.gauge(gauge))).peak()

    @property
    def final_size(self) -> float:
        people, infected = self.channels.people, self.pieces[-1, self.channels.infected].sum()
        return float(min(infected, 1 - people.immune_share))

    @property
    def faded(self) -> float:
        """When the last wave has faded, in every stage that people leave."""
        level = _FADED * self.curve("i").peak()[0]
        return self.curve(self.channels.transient).falls_to(level)

    def values(self, times: Floats) -> Floats:
        """[channel, time]. Rounding errors may leave them slightly out of their range."""
        values = evaluate(self.knots, self.pieces, times)
        values[np.ix_(self.channels.transient > 0, np.asarray(times) > self.knots[-1])] = 0
        return values

    def vaccinated(self, times: Floats) -> Floats:
        """The share of the population that vaccination has made immune."""
        if not self.vaccinations:
            return np.zeros(len(times))
        people, (since, chances, _) = self.channels.people, zip(*self.vaccinations, strict=True)
        infected = self.values(np.array(since))[self.channels.infected].T
        totals = [np.zeros(people.count)]
        for chance, spared in zip(
            chances, people.share * (1 - people.immune) - infected, strict=True
        ):
            totals.append(totals[-1] + chance * (spared - totals[-1]).clip(0))
        return np.sum(totals, axis=1)[np.searchsorted(since, times, "right")]

    def at(self, times: Floats, names: tuple[str, ...] = ()) -> dict[str, Floats]:
        """``s, i, e, r, cumulative`` and the outputs ``names``. All who are left count in ``r``."""
        values, people = self.values(times), self.channels.people
        wanted = ("i", "e", "cumulative", *names)
        found = {name: (self.channels.weights(name) @ values).clip(0, 1) for name in wanted}
        immune = people.immune_share
        i, e, ever = found.pop("i"), found.pop("e"), found.pop("cumulative").clip(max=1 - immune)
        protected = immune + self.vaccinated(times)
        s, r = (1 - protected - ever).clip(0), (ever - e - i).clip(0) + protected
        return {"s": s, "i": i, "e": e, "r": r, "cumulative": ever, **found}
