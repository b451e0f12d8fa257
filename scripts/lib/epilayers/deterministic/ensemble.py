"""The limit for any gamma shape: the mean of independent solutions, until its error is small."""

import logging
from collections.abc import Callable

import numpy as np

from epilayers.deterministic.course import Course
from epilayers.deterministic.renewal import sampled_course
from epilayers.deterministic.system import active_layers
from epilayers.model import Model
from epilayers.seeds import derive_seed

_RESOLUTION, _RESOLUTION_PER_MEMBER = 40_000, 200
_FEWEST, _MOST = 8, 1024  # solutions


def ensemble_course(
    model: Model,
    epsilon: float,
    tolerance: float,
    seed: int,
    align: Callable[[Course], Course] = lambda course: course,
) -> tuple[Course, float]:
    """The limit from a uniform ``epsilon``, and the largest standard error of its s, e and i.

    Solutions are added until that error is within ``tolerance``. ``align`` shifts each in time.
    """
    largest = max((layer.sizes.largest for layer in active_layers(model).values()), default=1)
    resolution = max(_RESOLUTION, _RESOLUTION_PER_MEMBER * largest)
    courses: list[Course] = []
    needed = _FEWEST
    while True:
        for index in range(len(courses), needed):
            sample = sampled_course(model, epsilon, resolution, derive_seed(seed, "limit", index))
            courses.append(align(sample))
        times = max((course.knots for course in courses), key=lambda knots: knots[-1])
        times = np.concatenate([[0.0], times[times > 0]])
        shares = np.array([course.shares(times) for course in courses])
        error = float(shares.std(axis=0, ddof=1).max() / np.sqrt(needed))
        if error <= tolerance or needed == _MOST:
            break
        needed = min(int(needed * min((error / tolerance) ** 2, 4)) + 2, _MOST)
    if error > tolerance:
        logging.getLogger("epilayers").warning(
            "The ensemble stops at %d solutions, short of the tolerance %g.", _MOST, tolerance
        )
    return Course.through(times, shares.mean(axis=0).T), error
