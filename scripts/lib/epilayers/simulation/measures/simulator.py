"""The simulator for models with measures, overlap or missing links."""

from collections.abc import Sequence

import numpy as np

from epilayers.kernels.calendar import bytes_per_clock, halt, new_calendar, require_complete
from epilayers.model import Model
from epilayers.simulation.cases import SPELL, Cases, bytes_per_case, new_cases
from epilayers.simulation.interface import MemoryUse, Summaries, new_rates, new_setup
from epilayers.simulation.measures.epidemic import run_epidemics
from epilayers.simulation.measures.plan import new_schedule, telework_layers
from epilayers.simulation.measures.run import PROGRESS, Run
from epilayers.simulation.measures.telework import Ranks
from epilayers.simulation.network.links import Links
from epilayers.simulation.network.seating import new_groups, new_people
from epilayers.simulation.routes import CLOCK, NEAR_LAYERS, ClockData
from epilayers.simulation.variates import new_buffer
from epilayers.support.arrays import Floats
from epilayers.support.memory import require_memory


class MeasuresSimulator:
    """An ``AnySimulator`` for any model."""

    def __init__(
        self, model: Model, population: int, initial: int, record: bool = False, *, clocks: int = 0
    ) -> None:
        layers, ranked, seated = len(model.layers), telework_layers(model), self._seats(model)
        self._setup = new_setup(model, population, initial)
        self._rates = new_rates(model, population, sized=True)
        self._schedule = new_schedule(model, population)
        unseated = population if any(ranked) and not seated else 0
        self._ranks = Ranks(np.empty(unseated, np.uint8), np.empty(unseated, np.uint16))
        calendar, density = new_calendar(clocks or population, CLOCK), _densities(model)
        clocks = len(calendar.clocks)
        no_epochs = np.empty(0), np.empty(0), np.empty(0, np.uint16)
        self._run = Run(
            progress=np.zeros(1, PROGRESS)[0],
            population=new_groups(model, population),
            people=new_people(model, population, ranked, seated),
            links=Links(density, self._rates.by_size.copy(), *no_epochs),
            calendar=calendar,
            data=ClockData(
                case=np.empty(clocks, np.int32),
                groups=np.zeros((clocks, max(layers - NEAR_LAYERS, 0)), np.uint32),
                weight=np.empty((clocks, len(density))),
            ),
            buffer=new_buffer(),
            cases=new_cases(population, layers, record)._replace(
                groups=np.empty((population, layers), np.int32)
            ),
            current=np.empty(population + 1, np.uint32),
            state=np.empty(1, np.uint64),
        )
        self._make_room(_usual_switches(model))

    @staticmethod
    def _seats(model: Model) -> bool:
        """Whether people must be seated in advance.

        It takes that to know who shares two groups, who is at home in two layers, and for how
        long the two ends of a link have both been on site.
        """
        layers, ranked = model.layers.values(), telework_layers(model)
        overlap = any(layer.overlap and layer.overlap.probability for layer in layers)
        linked = any(own and not layer.is_plain for own, layer in zip(ranked, layers, strict=True))
        return overlap or linked or sum(ranked) > 1

    @classmethod
    def memory_use(cls, model: Model, record: bool) -> MemoryUse:
        layers, ranked, density = len(model.layers), telework_layers(model), _densities(model)
        groups = np.array([1 / layer.sizes.mean for layer in model.layers.values()])
        each = bytes_per_case(layers, record) + 4 * layers * (not record)
        each += 4 * layers + 10 * (groups.sum() + groups @ ranked)  # seats, groups, home parts
        if cls._seats(model):
            each += 8 * layers + 9 + 4 * groups.sum() + 6 * groups.max(initial=0)
            each += 2 * sum(ranked) + 4 * any(ranked)
        else:
            each += (3 + 4 * groups) @ ranked
        sizes = 1 + max((layer.sizes.largest for layer in model.layers.values()), default=1)
        labels = 4 * (record or len(density) > 0) + 8 * len(density)
        return MemoryUse(
            per_person=float(each),
            per_clock=bytes_per_clock(CLOCK) + 4 + labels + 4 * max(layers - NEAR_LAYERS, 0),
            layers=2 * layers,  # it has twice as many large arrays
            fixed=len(model.measures) * (300 + 24 * layers + 4 * sizes)
            + _usual_switches(model) * _bytes_per_switch(density),
        )

    def summaries(self, seeds: Sequence[int]) -> Summaries:
        return self._simulate(seeds, keep=False)

    def cases(self, seed: int) -> Cases:
        self._simulate([seed], keep=True)
        cases = self._run.cases.first(self._run.progress["cases"])
        return cases._replace(spells=cases.spells[: self._schedule.outlook["spells"]])

    def halt(self) -> None:
        halt(self._run.calendar)

    def _simulate(self, seeds: Sequence[int], keep: bool) -> Summaries:
        layers, measures = len(self._rates.layers), len(self._schedule.measures)
        counts, times = result = Summaries.empty(len(seeds), layers, measures)
        done, words = 0, np.array(seeds, np.uint64)
        while True:
            model = self._setup, self._rates, self._schedule, self._ranks
            done += run_epidemics(
                *model, self._run, words[done:], counts[done:], times[done:], keep
            )
            require_complete(self._run.calendar)
            if done == len(seeds):
                return result
            self._make_room(4 * len(self._run.cases.spells))  # the same seed gives the same run

    def _make_room(self, switches: int) -> None:
        cases, links = self._run.cases, self._run.links
        require_memory(
            switches * _bytes_per_switch(links.density),
            f"a run in which measures switch up to {switches:,} times",
            "give those that repeat a longer duration, or thresholds further apart",
        )
        self._run = self._run._replace(
            cases=cases._replace(spells=np.empty(switches, SPELL)),
            links=links._replace(
                start=np.empty(switches),
                factors=np.empty((switches, len(links.density))),
                on_site=np.empty((switches, *links.density.shape), np.uint16),
            ),
        )


def _usual_switches(model: Model) -> int:
    """Time 0, each measure's start and end, and one to spare. Repeats add more."""
    return 2 + 2 * len(model.measures)


def _bytes_per_switch(density: Floats) -> int:
    return SPELL.itemsize + 8 + 8 * len(density) + 2 * density.size


def _densities(model: Model) -> Floats:
    """[layer, k]: the chance that a pair is linked. Empty if that is 1 in every group."""
    layers = model.layers.values()
    others = np.arange(-1.0, max((layer.sizes.largest for layer in layers), default=1)).clip(1)
    density = np.ones((len(layers), len(others)))
    for row, layer in zip(density, layers, strict=True):
        if layer.mean_degree and layer.mean_degree < layer.sizes.largest - 1:
            row[:] = np.minimum(1, layer.mean_degree / others)
    return density if (density < 1).any() else density[:0]
