"""The exact peak of an epidemic, from unsorted onsets and recoveries."""

import numpy as np

from epilayers.kernels.allocation import empty, zeros
from epilayers.kernels.jit import inline, kernel
from epilayers.support.arrays import Floats


@kernel
def find_peak(onsets: Floats, recoveries: Floats, initial: int) -> tuple[int, float]:
    """The largest number infectious, and when it is first reached.

    ``initial`` cases are infectious at time 0 and have no entry in ``onsets``. A histogram bounds
    the number within each bin; only the few bins that could hold the peak are sorted. That is done
    in place, so both arrays are spoilt.
    """
    if len(onsets) == 0:
        return initial, 0.0
    bins = min(len(onsets) // 8 + 1, 65_536)
    last = 1e-300
    for time in onsets:
        last = max(last, time)
    scale = (bins - 0.5) / last
    rises, falls = zeros(bins + 1, np.int32), zeros(bins + 1, np.int32)
    for time in onsets:
        rises[_bin(time, scale, bins)] += 1
    for time in recoveries:
        falls[_bin(time, scale, bins)] += 1

    start = empty(bins + 1, np.int32)
    start[0] = reached = initial
    for index in range(bins):
        start[index + 1] = start[index] + rises[index] - falls[index]
        reached = max(reached, start[index + 1])
    wanted = zeros(bins + 1, np.bool_)
    for index in range(bins):
        wanted[index] = start[index] + rises[index] >= reached
    ups = _sorted_within(onsets, wanted, scale)
    downs = _sorted_within(recoveries, wanted, scale)

    peak, peak_time, level, current, passed = initial, 0.0, 0, -1, 0
    for time in ups:
        if _bin(time, scale, bins) != current:
            current = int(_bin(time, scale, bins))
            level = start[current]
        while passed < len(downs) and downs[passed] < time:
            level -= _bin(downs[passed], scale, bins) == current
            passed += 1
        level += 1
        if level > peak:
            peak, peak_time = level, time
    return peak, peak_time


@inline
def _bin(time: float, scale: float, bins: int) -> np.uint32:
    return np.uint32(min(time * scale, float(bins)))


@kernel
def _sorted_within(times: Floats, wanted: np.ndarray, scale: float) -> Floats:
    count = 0
    for time in times:
        if wanted[_bin(time, scale, len(wanted) - 1)]:
            times[count] = time
            count += 1
    # Shell's sort, with Knuth's gaps: numba's own takes a second to compile.
    gap = 1
    while gap < count // 3:
        gap = 3 * gap + 1
    while gap:
        for index in range(gap, count):
            time, place = times[index], index
            while place >= gap and times[place - gap] > time:
                times[place], place = times[place - gap], place - gap
            times[place] = time
        gap //= 3
    return times[:count]
