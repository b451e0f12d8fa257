"""One solution of the ensemble: its groups at the start, and its run from switch to switch."""

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from epilayers.deterministic import renewal
from epilayers.deterministic.blocks import (
    active_layers,
    blocks,
    group_weights,
    largest_group,
    non_immune_share,
)
from epilayers.deterministic.case_heaps import CASE
from epilayers.deterministic.course import Course
from epilayers.deterministic.extrapolation import EXTINCT
from epilayers.deterministic.particles import GROUP, SUSCEPTIBLE
from epilayers.deterministic.survival import survival
from epilayers.deterministic.telework.spells import spells
from epilayers.deterministic.timetable import Timetable
from epilayers.model import GENERAL, Model
from epilayers.support.arrays import Floats, Integers
from epilayers.support.errors import InputError
from epilayers.support.memory import require_memory

_MAX_STEPS, _STEPS_PER_MEASURE = 50_000, 100
_NOISE = 0.02  # a share infectious that has just crossed a level must clear it by this much
_NO_LEVELS = (-math.inf, math.inf)


class Stop(NamedTuple):
    time: float
    infectious: float
    at_level: bool  # or else by the clock


class Sampler:
    """From a uniform ``epsilon``. A particle weighs 1/``resolution`` of those ever infected."""

    _contacts: renewal.Contacts

    def __init__(self, model: Model, epsilon: float, resolution: int, seed: int) -> None:
        self._model, self._layers = model, active_layers(model)
        self._epsilon, self._resolution = non_immune_share(epsilon, model.immune), resolution
        self._random, self._switched = np.array([seed], np.uint64), False
        self._set_out()
        steps, layers = _MAX_STEPS + _STEPS_PER_MEASURE * len(model.measures), len(self._layers)
        self._past = renewal.History(
            progress=np.zeros(1, renewal.PROGRESS),
            times=np.zeros(steps),
            shares=np.zeros((steps, 3)),
            incidence=np.zeros(steps),
            onsets=np.zeros(steps),
            applied=np.zeros(layers),
            owed=np.full(layers, -math.log1p(-self._epsilon)),
            within_rate=np.zeros(layers),
        )
        self._at = at = self._past.progress[0]
        at["ever"] = at["infectious"] = at["most"] = at["most_cases"] = self._epsilon
        at["total"], at["unvaccinated"] = -math.log1p(-self._epsilon), 1.0
        self._start_slowly(dict.fromkeys(self._layers, 1.0))
        self._breaks, self._origin, self._crossed = [0], 0.0, math.nan
        self.time, self.over = 0.0, False
        self.stops: list[Stop] = []
        self._run(0.0, _NO_LEVELS, False)

    def restart(self) -> None:
        """Forget the course so far, and call this moment time 0."""
        self._breaks, self._origin = self._breaks[-1:], float(self._at["now"])
        self.time, self.stops = 0.0, []

    def apply(self, timetable: Timetable) -> None:
        (factors, on_site, _), contacts, at = timetable.effect, self._contacts, self._at
        for index, (name, layer) in enumerate(self._layers.items()):
            own = slice(*contacts.first_blocks[index : index + 2])
            present = contacts.sizes[own]
            if contacts.ranks[index] > 1:
                present = on_site[name][present - 1] if name in on_site else present
                contacts.open_ranks[own] = (self._cuts[name] <= present[:, None]).sum(axis=1)
            contacts.rates[own] = factors[name] * layer.pair_rates[present - 1]
        general = factors[GENERAL] * self._model.general_rate * (1 - self._model.immune)
        self._contacts, self._switched = contacts._replace(general_rate=float(general)), True
        at["unvaccinated"] *= 1 - timetable.chance
        at["most_cases"] = cases = at["exposed"] + at["infectious"]
        at["most"] = min(at["most"], cases)
        # A hazard that was applied too soon must not stifle a wave that starts from far less.
        self._past.owed.clip(-cases / 20, out=self._past.owed)
        self._start_slowly(factors)

    def run(
        self,
        end: float = math.inf,
        levels: tuple[float, float] = _NO_LEVELS,
        may_return: bool = False,
    ) -> float:
        """Go on until ``end``, until i reaches one of ``levels``, or until it is over; return i."""
        if any(math.isclose(level, self._crossed, rel_tol=1e-4) for level in levels):
            levels = self._crossed * (1 - _NOISE), self._crossed * (1 + _NOISE)
        reason = renewal.ON_TIME
        if self._origin + end > self._at["now"]:
            reason = self._run(self._origin + end, levels, may_return)
            self._breaks.append(int(self._at["count"]) - 1)
        on_time = self._at["now"] >= self._origin + end
        self.time = end if on_time else float(self._at["now"]) - self._origin
        self.over = reason == renewal.OVER
        at_level = reason in (renewal.FELL, renewal.ROSE)
        infectious = float(self._at["infectious"]) * (1 - self._model.immune)
        self._crossed = levels[reason > 0] if at_level else math.nan
        self.stops.append(Stop(self.time, self._crossed if at_level else infectious, at_level))
        return self.stops[-1].infectious

    def course(self) -> Course:
        times, shares = self._past.times - self._origin, self._past.shares
        return splined(times, shares, self._breaks).with_immune(self._model.immune)

    def _run(self, end: float, levels: tuple[float, float], may_return: bool) -> int:
        model, measured = self._model, bool(self._model.measures)
        low, high = (level / (1 - model.immune) for level in levels)
        orders = renewal.Orders(
            float(self._epsilon), float(self._resolution), measured, self._switched, may_return,
            float(end), low, high, EXTINCT,
        )  # fmt: skip
        latent = survival(model.history.latency, measured)
        period = survival(model.history.infectious, measured)
        reason = renewal.run(self._contacts, self._past, latent, period, orders, self._random)
        self._switched = False
        if reason == renewal.FULL:
            cause = ", or its measures switch too often" if measured else ""
            raise InputError(
                f"the epidemic is not over after {len(self._past.times):,} time steps of the "
                f"ensemble: the model's rates lie too far apart, or it is too near its threshold"
                f"{cause}; simulate it"
            )
        return reason

    def _start_slowly(self, factors: dict[str, float]) -> None:
        """The forces are not known until a step has been taken."""
        local = sum(factors[name] * layer.rate for name, layer in self._layers.items())
        local *= len(self._contacts.pressure)
        fastest = max(self._model.recovery_rate, self._contacts.general_rate, local)
        self._at["length"], self._at["trend"] = renewal.CHANGE / fastest / 10, 1.0
        self._at["total_rate"] = self._past.within_rate[:] = 0.0

    def _set_out(self) -> None:
        model, layers, sending = self._model, self._layers, spells(self._model)
        by_layer = [blocks(layer, name in sending) for name, layer in layers.items()]
        every, width = [block for own in by_layer for block in own], largest_group(model) + 1
        self._cuts = {
            name: _cuts([each.kept for each in sending[name]], [block.largest for block in own])
            for name, own in zip(layers, by_layer, strict=True)
            if name in sending
        }
        ranks = [self._cuts[name].shape[1] if name in sending else 1 for name in layers]
        size = (200 + 40 * max(ranks, default=1)) * self._resolution * len(layers)
        require_memory(size + 8 * len(every) * width, "the ensemble", "cap the sizes, or simulate")
        # Pages that stay unused cost nothing.
        room = self._resolution * (8 + 16 * bool(model.measures) - 2 * math.log(self._epsilon))
        shape = len(layers), int(room)
        self._contacts = contacts = renewal.Contacts(
            general_rate=float(model.general_rate * (1 - model.immune)),
            first_blocks=np.array([*accumulate(map(len, by_layer), initial=0)]),
            ranks=np.array(ranks, np.int64),
            liable=np.array([1 - model.immune if name in sending else 1 for name in layers], float),
            sizes=np.array([block.largest for block in every], np.int64),
            rates=np.array([block.rate for block in every], float),
            open_ranks=np.repeat(np.array(ranks, np.int64), [len(own) for own in by_layer]),
            pressure=np.arange(float(width)) ** model.local_exponent,
            idle=np.zeros((len(every), width)),
            chances=np.zeros(width),
            groups=np.zeros(shape, GROUP),
            blocks=np.zeros(shape, np.uint16),
            members=np.zeros((*shape, max(ranks, default=1), 2), np.int16),
            cases=np.zeros(shape, CASE),
            used=np.zeros((len(layers), 1), np.int64),
            susceptibles=np.zeros((len(layers), 1)),
        )
        for index, (name, layer) in enumerate(layers.items()):
            if name in sending:
                self._seat(index, self._cuts[name], layer.sizes.size_biased)
                continue
            for row, block in enumerate(by_layer[index], contacts.first_blocks[index]):
                weights = group_weights(layer, block, model.immune)
                contacts.idle[row, 1 : block.largest + 1] = weights

    def _seat(self, layer: int, cuts: Integers, shares: Floats) -> None:
        """A layer with telework starts as one heavy particle for each size."""
        contacts, (count, ranks), sizes = self._contacts, cuts.shape, cuts[:, -1]
        groups = contacts.groups[layer, :count]
        groups["due"] = groups["threshold"] = np.inf
        groups["susceptible"] = sizes
        groups["weight"] = shares[sizes - 1] / sizes
        contacts.blocks[layer, :count] = range(count)
        contacts.members[layer, :count, :ranks, SUSCEPTIBLE] = np.diff(cuts, prepend=0)
        contacts.used[layer], contacts.susceptibles[layer] = count, 1.0


def _cuts(kept: list[Integers], sizes: list[int]) -> Integers:
    """[size, rank]: how many members have this rank or an earlier one."""
    rows = [sorted({size, *(int(each[size - 1]) for each in kept)}) for size in sizes]
    return np.array([row + row[-1:] * (max(map(len, rows)) - len(row)) for row in rows])


def splined(times: Floats, shares: Floats, breaks: list[int]) -> Course:
    """Through ``shares[time, share]``, from the first of these times to the last, with kinks."""
    parts = [Course.through(times[a : b + 1], shares[a : b + 1]) for a, b in pairwise(breaks)]
    return Course(times[breaks[0] : breaks[-1] + 1], np.concatenate([x.pieces for x in parts]))
