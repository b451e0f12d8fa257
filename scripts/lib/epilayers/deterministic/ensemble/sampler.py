"""One solution of the ensemble, which the driver runs from switch to switch."""

import math

import numpy as np

from epilayers.deterministic.driver import NO_WATCH, Watch
from epilayers.deterministic.ensemble import setup, steps
from epilayers.deterministic.integrator.control import EXTINCT
from epilayers.deterministic.layers import active_layers, blocks, sendings
from epilayers.deterministic.trajectory import Channels, Trajectory
from epilayers.model import Model
from epilayers.model.schedule import Schedule
from epilayers.support.arrays import Floats, Integers
from epilayers.support.errors import InputError

CHANGE = 0.04  # the most that a time step may change the cases, as a share of them
# A count that has just crossed a level must move by this share before it can reach it again.
# Sampling noise seldom does so, and where the limit moves by less, some solutions will disagree.
_NOISE = 0.003
# A stage is followed in proportion down to this share of the most cases: one that counts in e or i,
# and a later one.
_FLOOR, _LATER_FLOOR = 0.1, 1e-3


class Sampler:
    """From a uniform ``epsilon``. A particle weighs 1/``resolution`` of those ever infected."""

    def __init__(
        self, model: Model, epsilon: float, resolution: int, seed: int, change: float = CHANGE
    ) -> None:
        self._model, self.channels = model, Channels(model.arrays)
        disease, people = self.channels.disease, self.channels.people
        self._random, self._progress = np.array([seed], np.uint64), np.zeros(1, steps.PROGRESS)
        self._at = at = self._progress[0]
        infectious_time = disease.visits * np.where(disease.infectious, disease.mean, 0)
        at["duration"] = people.share @ infectious_time.sum(axis=1)
        at["imported"] = model.arrays.import_rate * at["duration"] / 10
        at["most"] = at["most_cases"] = fewest = max(epsilon, float(at["imported"]))
        at["change"], at["resolution"], at["extinct"] = change, resolution, EXTINCT
        at["measured"] = bool(model.measures)
        self._people = setup.population(model, self.channels, epsilon, CHANGE / change)
        self._layers = setup.layers(model, self._people.hazard, min(fewest, 1.0), resolution, seed)
        transient = disease.exit_rate.any(axis=0)
        self._sums = [
            *map(self.channels.weights, ("cumulative", "e", "i")),
            self.channels.transient,
            *map(self.channels.in_stages, np.diag(transient)[transient]),
        ]
        self._floors = np.where(disease.exposed | disease.infectious, _FLOOR, _LATER_FLOOR)[
            transient
        ]
        self._peaks = np.zeros(len(self._floors))
        self._set_rates(np.ones_like(disease.infectivity), np.ones_like(people.catch), None)
        self._kinks, self._origin = [0], 0.0
        self._crossed = 0, math.nan  # the gauge and the level at which the last run stopped
        self.time, self.over = 0.0, False
        self._run(0.0, NO_WATCH)

    def values(self) -> Floats:
        return np.array(self._people.values[self._at["count"] - 1])

    def restart(self) -> None:
        count, times = int(self._at["count"]), self._people.times
        self._kinks, self._origin, self.time = [count - 1], float(self._at["now"]), 0.0
        if not self._model.measures:  # no switch is due, so time 0 may lie between two steps
            before, latest = self._people.values[count - 2 : count] @ self.channels.weights("i")
            step = times[count - 1] - times[count - 2]
            self._origin += step * (self._crossed[1] - latest) / (latest - before)
            self._kinks = [count - 2]
        self._crossed = 0, math.nan

    def apply(self, schedule: Schedule) -> None:
        at, cases = self._at, float(self.channels.cases @ self.values())
        self._people.liable[:] *= 1 - schedule.vaccinated
        if not schedule.outlook["changed"]:
            return
        self._set_rates(schedule.transmit, schedule.catch, schedule.on_site)
        at["most_cases"], at["most"] = max(cases, at["imported"]), min(at["most"], cases)
        self._peaks[:] = 0
        # A hazard that was applied too soon must not stifle a wave that starts from far less.
        self._layers.owed.clip(-cases / 20, out=self._layers.owed)

    def run(self, end: float = math.inf, watch: Watch = NO_WATCH) -> tuple[int, int]:
        """See ``driver.Solver``. It stops at the step that ends nearest to a level."""
        levels, (gauge, crossed) = watch.levels.copy(), self._crossed
        if not math.isnan(crossed):
            close = np.isclose(levels[gauge], crossed, rtol=1e-4, atol=0)
            count = watch.gauges[gauge] @ self.values()
            levels[gauge, close] = count * np.array([1 - _NOISE, 1 + _NOISE])[close]
        reason = steps.ON_TIME
        if self._origin + end > self._at["now"]:
            reason = self._run(self._origin + end, watch._replace(levels=levels))
            self._kinks.append(int(self._at["count"]) - 1)
        on_time = self._at["now"] >= self._origin + end
        self.time = end if on_time else float(self._at["now"]) - self._origin
        self.over, gauge = reason == steps.OVER, int(self._at["gauge"])
        side = reason if reason in (steps.FELL, steps.ROSE) else 0
        self._crossed = gauge, watch.levels[gauge, int(side > 0)] if side else math.nan
        return gauge, side

    def trajectory(self) -> Trajectory:
        first, rows = self._kinks[0], slice(self._kinks[0], self._kinks[-1] + 1)
        times, kinks = self._people.times[rows] - self._origin, [x - first for x in self._kinks]
        return Trajectory.through(times, self._people.values[rows], self.channels, tuple(kinks))

    def _run(self, end: float, watch: Watch) -> int:
        sums = np.array([*self._sums, *watch.gauges])
        before, latest = np.zeros((2, len(sums)))
        counts = steps.Counts(sums, watch.levels, self._floors, self._peaks, before, latest)
        self._at["end"], self._at["may_return"] = end, watch.may_return
        reason = steps.run(self._progress, self._people, self._layers, counts, self._random)
        if reason == steps.FULL:
            cause = ", or its measures switch too often" if self._model.measures else ""
            raise InputError(
                f"the epidemic is not over after {len(self._people.times):,} time steps of the "
                f"ensemble: the model's rates lie too far apart, or it is too near its threshold"
                f"{cause}; simulate it"
            )
        return reason

    def _set_rates(self, transmit: Floats, catch: Floats, on_site: Integers | None) -> None:
        """By the factors of a ``Schedule``."""
        arrays, layers, sending = self._model.arrays, self._layers, sendings(self._model)
        people, infectivity = arrays.people, arrays.disease.infectivity * transmit
        catch = people.susceptibility[:, None] * catch
        each = np.divide(catch[:, 0], people.share, np.zeros(people.count), where=people.share > 0)
        self._people.infectivity[:] = infectivity[..., 0]
        self._people.contacts[:] = arrays.general_rate * people.mixing * each
        fastest = arrays.general_rate * infectivity[..., 0].max() * catch[:, 0].max()
        for index, (route, layer) in enumerate(active_layers(self._model).items()):
            # The largest factor goes into the rate, where a sublinear exponent does not act on it.
            strongest = infectivity[..., route].max()
            layers.infectivity[index] = infectivity[..., route] / (strongest or 1)
            layers.catch[index] = catch[:, route]
            present = np.array([x.largest for x in blocks(layer, layer.name in sending)])
            if on_site is not None and layer.name in sending:
                present = on_site[route - 1, present].astype(np.int64)
            own, seats = layers.blocks[index, : len(present)], layers.seats[index, : len(present)]
            cuts = seats[:, : layers.extents[index, 0]].cumsum(axis=1)
            own["open_ranks"] = (cuts <= present[:, None]).sum(axis=1)
            own["rate"] = strongest * layer.pair_rates[present - 1]
            own["blend"] = 1 / (1 + own["rate"] * catch[:, route].max() * self._at["duration"])
            fastest += (own["rate"] * present).max() * catch[:, route].max()
        # The forces are not known until a step has been taken, so the first is short.
        at, layers.expected[:] = self._at, 0.0
        at["length"] = at["change"] / max(1 / at["duration"], fastest) / 10
        at["trend"], at["switched"] = 1.0, True
