"""What a run counts as it goes. It is one block of memory, of which a copy is a row of results."""

from typing import Any, NamedTuple

import numpy as np

from epilayers.kernels.references import by_reference
from epilayers.model.arrays import ModelArrays
from epilayers.support.arrays import Floats, Integers

_PROGRESS = np.dtype(
    [
        ("now", float),
        ("duration", float),  # until no case is left, or to the end of the run
        ("susceptible", np.int64),
        ("infectious", np.int64),
        ("infections", np.int64),  # with repeats and initial cases
        ("peak", np.int64),
        ("peak_time", float),
        ("at_home", np.int64),
        ("time_at_home", float),  # in people times time, up to ``reviewed``
        ("time_held", float),  # likewise, to the end of each hold
        ("doses", float),  # as a share of the population
        ("spells", np.int64),
        ("reviewed", float),  # the time of the measures' last review
        ("waiting", np.uint32),  # a clock that has left the calendar but not rung, or NONE
        ("entrant", np.uint32),  # the clock of the last case to have entered a stage
    ]
)
_MEASURE = np.dtype(
    [
        ("first_start", float),  # NaN until then
        ("first_end", float),
        ("time_in_force", float),  # over the spells that have ended
        ("since", float),
        ("spell", np.int64),  # the current one
    ]
)
_BY_KIND = np.dtype([(name, np.int64) for name in ("present", "entered", "peak")])
SPELL = np.dtype([("measure", int), ("start", float), ("end", float)])


@by_reference
class Tally(NamedTuple):
    """After the stages come the two ends of a course: see ``courses``."""

    words: Integers  # the whole block
    progress: Any  # one record of _PROGRESS
    present: Integers  # [stage]
    entered: Integers  # [stage]
    peaks: Integers  # [stage]
    by_route: Integers  # [route]: infections; then imports
    ever: Integers  # [kind]: people who have been infected
    infections: Integers  # [kind]: with repeats
    kind_sizes: Integers  # [kind]
    # Samples leave out the rest.
    by_kind: Any  # [kind, stage]: records of _BY_KIND; empty if there is one kind
    measures: Any  # records of _MEASURE


def sample_type(arrays: ModelArrays) -> np.dtype:
    stages, kinds = len(arrays.disease.stages) + 2, arrays.people.count
    lengths = dict.fromkeys(("present", "entered", "peaks"), stages)
    lengths["by_route"] = len(arrays.routes) + 1
    lengths |= dict.fromkeys(("ever", "infections", "kind_sizes"), kinds)
    counts = [(name, np.int64, (length,)) for name, length in lengths.items()]
    return np.dtype([("progress", _PROGRESS), *counts])


def row_type(arrays: ModelArrays, measures: int) -> np.dtype:
    stages, kinds = len(arrays.disease.stages) + 2, arrays.people.count
    by_kind = ("by_kind", _BY_KIND, (kinds * (kinds > 1), stages))
    return np.dtype([*sample_type(arrays).descr, by_kind, ("measures", _MEASURE, (measures,))])


def as_words(rows: Any) -> Integers:
    return rows.view(np.int64).reshape(len(rows), rows.itemsize // 8)


def new_tally(row: np.dtype) -> Tally:
    block = np.zeros(1, row)
    return Tally(as_words(block)[0], *(block[name][0] for name in Tally._fields[1:]))


@by_reference
class Record(NamedTuple):
    """What is kept of each case and spell. What does not fit is only counted."""

    infection: Floats
    onset: Floats  # NaN for what has not happened
    recovery: Floats  # when it left its last infectious stage
    route: Integers
    infector: Integers
    person: Integers
    entered: Floats  # [case, stage]: when
    spells: Any  # records of SPELL


def new_record(cases: int, stages: int, spells: int) -> Record:
    return Record(
        infection=np.empty(cases),
        onset=np.empty(cases),
        recovery=np.empty(cases),
        route=np.empty(cases, np.int8),
        infector=np.empty(cases, np.int32),
        person=np.empty(cases, np.uint32),
        entered=np.empty((cases, stages)),
        spells=np.empty(spells, SPELL),
    )
