"""Any model made ready to run, many times over, in memory that is reused."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from epilayers.kernels.calendar import bytes_per_clock, halt, new_calendar, require_complete
from epilayers.model import Model
from epilayers.model.scheduling import new_schedule
from epilayers.simulation.cases import Cases
from epilayers.simulation.general.contacts import CLOCK
from epilayers.simulation.general.courses import new_courses
from epilayers.simulation.general.epidemic import Run, Setup, run_epidemics
from epilayers.simulation.general.overlap import check_overlap
from epilayers.simulation.general.people import SEAT, group_numbers, kinds_of, new_people
from epilayers.simulation.general.plan import GROUP, OwnPeople, has_parties, largest_group, new_plan
from epilayers.simulation.general.rates import new_base_rates, new_contacts, new_watch
from epilayers.simulation.general.tally import (
    as_words,
    new_record,
    new_tally,
    row_type,
    sample_type,
)
from epilayers.simulation.interface import MemoryUse, Samples, Summaries, whole_count
from epilayers.support.arrays import Floats, Integers
from epilayers.support.memory import require_memory

_NEVER = 2**62  # a number infectious that is not reached
_BYTES_PER_SPELL = 300  # as a tuple in a list
_NO_TIMES = np.empty(0)


class GeneralSimulator:
    """An ``AnySimulator`` for any model. With ``people``, the model must have their size laws."""

    samples_need_record: ClassVar[bool] = False

    def __init__(
        self,
        model: Model,
        population: int,
        initial: int,
        record: bool = False,
        *,
        clocks: int = 0,
        t_max: float = math.inf,
        people: OwnPeople | None = None,
    ) -> None:
        check_overlap(model)
        arrays, schedule = model.arrays, new_schedule(model, population)
        layers, stages = len(arrays.layers), len(arrays.disease.stages)
        telework = np.isin(np.arange(layers), schedule.measures["layer"])
        pace = max(initial, 1) * float(arrays.disease.exit_rate.max())
        self._setup = Setup(int(initial), arrays.import_rate > 0, pace, float(t_max), _NEVER)
        self._row, self._sample = row_type(arrays, len(model.measures)), sample_type(arrays)
        self._stages, self._rows_of_people = stages, people.row if people else None
        self._run = Run(
            plan=new_plan(arrays, population, telework, people),
            people=new_people(population, layers, arrays.people.count),
            base=new_base_rates(arrays, population),
            contacts=new_contacts(arrays, schedule, population),
            courses=new_courses(arrays.disease),
            schedule=schedule,
            watch=new_watch(arrays, schedule),
            tally=new_tally(self._row),
            record=new_record(population * record, stages, 8 * len(model.measures)),
            calendar=new_calendar((clocks or population) + 1, CLOCK),  # one is for imports
            state=np.empty(1, np.uint64),
        )

    @staticmethod
    def memory_use(model: Model, record: bool) -> MemoryUse:
        arrays = model.arrays
        seats = np.array([layer.members @ arrays.people.share for layer in arrays.layers])
        groups = seats / [layer.sizes.mean for layer in arrays.layers]
        each = 2 + (SEAT.itemsize + 0.25) * len(seats) + 4 * seats.sum()
        each += GROUP.itemsize * groups.sum() + 8 * len(arrays.quarantines)
        if any(map(has_parties, arrays.layers)):
            each += 4 + 4 * groups.max()
        each += record * _bytes_per_case(len(arrays.disease.stages), len(seats))
        fixed = len(model.measures) * (600 + 8 * len(seats) + 2 * largest_group(arrays))
        return MemoryUse(float(each), bytes_per_clock(CLOCK), len(seats), fixed)

    def summaries(self, seeds: Sequence[int]) -> Summaries:
        rows = self._simulate(seeds)[0]
        progress = rows["progress"]
        counts = np.column_stack([progress["peak"], rows["by_route"][:, :-1]])
        return Summaries(
            counts, np.column_stack([progress["peak_time"], progress["duration"]]), rows
        )

    def samples(self, seed: int, times: Floats, level: float | None) -> Samples | None:
        origin = 0.0
        if level is not None:  # a first pass finds when it is reached
            enough = whole_count(level)
            progress = self._simulate([seed], enough=enough)[0]["progress"][0]
            if progress["infectious"] < enough:
                return None
            origin = float(progress["now"])
        order = np.argsort(times, kind="stable")
        rising = np.maximum(times[order] + origin, 0)
        rows = np.empty(len(times), self._sample)
        rows[order] = self._simulate_with_room(seed, rising)
        spells = self._run.record.spells[: self._run.tally.progress["spells"]]
        return Samples(
            origin=origin,
            susceptible=rows["progress"]["susceptible"],
            present=rows["present"][:, : self._stages],
            entered=rows["entered"][:, : self._stages],
            ever=rows["ever"],
            kind_sizes=rows["kind_sizes"][0],
            spells=spells.tolist(),
        )

    def cases(self, seed: int) -> Cases:
        self._simulate_with_room(seed, _NO_TIMES)
        record, count = self._run.record, self._run.tally.progress["infections"]
        groups = group_numbers(self._run.people, record.person[:count])
        columns = record.infection, record.onset, record.recovery, record.route, record.infector
        return Cases._make([*(column[:count] for column in columns), groups])

    def people_of_cases(self) -> tuple[Integers, Integers, Floats]:
        """For the last ``cases``: who each is, their kind, and when they entered each stage."""
        count = self._run.tally.progress["infections"]
        person = self._run.record.person[:count]
        named = person if self._rows_of_people is None else self._rows_of_people[person]
        return named, kinds_of(self._run.people, person), self._run.record.entered[:count]

    def halt(self) -> None:
        halt(self._run.calendar)

    def _simulate(
        self, seeds: Sequence[int], times: Floats = _NO_TIMES, enough: int = _NEVER
    ) -> tuple[Any, Any]:
        rows, samples = np.empty(len(seeds), self._row), np.empty(len(times), self._sample)
        setup, words = self._setup._replace(enough=enough), np.array(seeds, np.uint64)
        run_epidemics(setup, self._run, words, as_words(rows), times, as_words(samples))
        require_complete(self._run.calendar)
        return rows, samples

    def _simulate_with_room(self, seed: int, times: Floats) -> Any:
        """Run again if the record was too short: the same seed gives the same run."""
        samples = self._simulate([seed], times)[1]
        record, progress = self._run.record, self._run.tally.progress
        cases = int(progress["infections"]) if len(record.infection) else 0
        spells = int(progress["spells"]) if len(times) else 0
        if cases <= len(record.infection) and spells <= len(record.spells):
            return samples
        cases, spells = max(cases, len(record.infection)), max(spells, len(record.spells))
        layers = len(self._run.people.occupant)
        require_memory(
            cases * _bytes_per_case(self._stages, layers) + spells * _BYTES_PER_SPELL,
            f"a run with {cases:,} cases on record and {spells:,} spells of measures",
            "lower t_max, or give measures that repeat a longer duration",
        )
        self._run = self._run._replace(record=new_record(cases, self._stages, spells))
        return self._simulate([seed], times)[1]


def _bytes_per_case(stages: int, layers: int) -> int:
    return (
        sum(array.nbytes for array in new_record(1, stages, 0)) + 12 * layers + 20
    )  # and to number the groups
