"""Watch the number infectious for a threshold, without an event for each onset and recovery.

Far from a threshold, the record of cases shows that it cannot be reached for a while: enough of
those who are infectious now will still be so later, and the current cases and the next few would
together be too few. Only near it are onsets and recoveries counted one by one.
"""

from typing import Any, NamedTuple

import numpy as np

from epilayers.kernels.jit import inline, subroutine
from epilayers.model.history import Period
from epilayers.simulation.measures.run import Run
from epilayers.simulation.measures.schedule import NEVER

_READ_PER_NEW_CASE = 16  # beyond this many records, a census costs more than counting


class Census(NamedTuple):
    infectious: int
    lasting: int  # those of them who are still infectious at ``later``
    later: float


@subroutine
def take_census(run: Run, period: Period, now: float) -> Census:
    """Bring ``run.current`` up to date, and count those who are infectious."""
    progress, cases, current = run.progress, run.cases, run.current
    count = np.uint64(0)
    for index in range(np.uint64(progress.current)):
        current[count] = case = current[index]
        count += np.uint64(cases.recovery[case] > now)
    for new in range(np.uint64(progress.reviewed), np.uint64(progress.cases)):
        current[count] = new
        count += np.uint64(cases.recovery[new] > now)
    progress.current, progress.reviewed = count, progress.cases

    later = now + max(period.shape, 1.0) / period.stage_rate / 2
    infectious = lasting = 0
    for index in range(count):
        started = cases.onset[current[index]] <= now
        infectious += started
        lasting += started & (cases.recovery[current[index]] > later)
    return Census(infectious, lasting, later)


@inline
def must_count(outlook: Any, progress: Any, census: Census, now: float) -> bool:
    """Whether the levels of ``outlook`` are near. It is cut short to where that may change."""
    room = outlook.upper - 1 - progress.current
    near_upper = _READ_PER_NEW_CASE * min(room, 2**40) <= progress.current
    near_lower = outlook.lower >= (census.lasting if census.later > now else 0)
    if near_upper or near_lower:
        outlook.upper = min(outlook.upper, 2 * progress.infectious + 100)
        return True
    if outlook.lower >= 0:
        outlook.until = min(outlook.until, census.later)
    if outlook.upper < NEVER:
        outlook.cases = progress.cases + room
    return False
