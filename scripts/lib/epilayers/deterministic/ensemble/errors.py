"""The errors of a mean of sampled solutions: its spread, and the biases that the spread hides."""

import math

import numpy as np

from epilayers.deterministic.ensemble.mean import common_times
from epilayers.deterministic.trajectory import Trajectory
from epilayers.support.arrays import Floats

_STEP_ERROR = 0.2  # see ``step_error``
_SCATTERED = 0.5  # a spread of the log of the cases in a trough, from which a sample says nothing


def shares(trajectory: Trajectory, times: Floats) -> Floats:
    """[share, time]: e, i, the share ever infected, and those in and through each stage."""
    channels, values = trajectory.channels, trajectory.values(times)
    totals = [channels.weights(name) @ values for name in ("e", "i", "cumulative")]
    return np.vstack(
        [*totals, *(values[x].sum(axis=0) for x in (channels.present, channels.entered))]
    )


def standard_error(trajectories: list[Trajectory]) -> float:
    """The largest, of any share at any time."""
    times, count = common_times(trajectories), len(trajectories)
    mean = sum(shares(each, times) for each in trajectories) / np.float64(count)
    squares = sum((shares(each, times) - mean) ** 2 for each in trajectories)
    return float(np.sqrt(np.max(squares) / (count - 1) / count))


def step_error(trajectory: Trajectory, change: float, lead: float) -> float:
    """The bias that the time steps leave in any share.

    Each time the cases grow or shrink by a factor e, the steps misjudge them by a share of the
    order of ``change``². That shifts all that follows, which errs in proportion to its size.
    """
    times = trajectory.knots
    cases = trajectory.curve(trajectory.channels.cases).at(times).clip(1e-300)
    ever = trajectory.curve("cumulative").at(times)
    folds = np.cumsum(abs(np.diff(np.log(cases), prepend=math.log(cases[0] * lead))).clip(max=10))
    return float(_STEP_ERROR * change**2 * np.max((3 + folds) * (ever[-1] - ever + cases)))


def trough_error(trajectories: list[Trajectory]) -> tuple[float, bool]:
    """The bias that the deepest trough leaves in any share, and whether that is beyond telling.

    The cases that last through a long decline may be in groups that were too rare to be sampled
    before it. Most solutions then have far too few, and the first sign is that they scatter.
    """
    cases, lowest = [each.curve(each.channels.cases) for each in trajectories], []
    for curve in cases:
        logs = np.log(curve.at(curve.knots).clip(1e-300))
        lowest.append(curve.knots[np.argmax(np.maximum.accumulate(logs[::-1])[::-1] - logs)])
    times = np.array([np.median(lowest), np.inf])
    spread = float(np.std([np.log(curve.at(times[:1]).clip(1e-300)) for curve in cases]))
    later = max(float(np.ptp(each.curve("cumulative").at(times))) for each in trajectories)
    return (later, True) if spread > _SCATTERED else (later * spread**2 / 2, False)
