"""The limit for any gamma shapes: the mean of independent solutions, until its error is small."""

import logging
from collections.abc import Callable

import numpy as np

from epilayers.deterministic.blocks import active_layers, largest_group
from epilayers.deterministic.course import Course
from epilayers.deterministic.renewal import sampled_course
from epilayers.model import Model
from epilayers.support.progress import progress_bar
from epilayers.support.seeds import derive_seed

_RESOLUTION, _RESOLUTION_PER_MEMBER = 10_000, 50
_FEWEST = 16  # solutions, so that their spread can be trusted
_WIDEST_SPREAD = 0.015  # of one solution; beyond it, the tolerance is given up


def ensemble_course(
    model: Model,
    epsilon: float,
    tolerance: float,
    seed: int,
    align: Callable[[Course], Course] = lambda course: course,
    progress: bool = False,
) -> tuple[Course, float]:
    """The limit from a uniform ``epsilon``, and the largest standard error of its s, e and i.

    Solutions are added until that error is within ``tolerance``. ``align`` shifts each in time.
    """
    resolution = max(_RESOLUTION, _RESOLUTION_PER_MEMBER * largest_group(model))
    most = max(int((_WIDEST_SPREAD / tolerance) ** 2 * _RESOLUTION / resolution), _FEWEST)
    courses: list[Course] = []
    with progress_bar(_FEWEST, "solution", progress) as bar:
        needed = _FEWEST
        while True:
            for index in range(len(courses), needed):
                if index == 0 or active_layers(model):  # with no layer, nothing is sampled
                    own_seed = derive_seed(seed, "limit", index)
                    latest = align(sampled_course(model, epsilon, resolution, own_seed))
                courses.append(latest)
                bar.update()
            times = max((course.knots for course in courses), key=lambda knots: knots[-1])
            times = np.concatenate([[0.0], times[times > 0]])
            mean = sum(course.shares(times) for course in courses) / np.float64(needed)
            squares = sum((course.shares(times) - mean) ** 2 for course in courses)
            error = float(np.sqrt(np.max(squares) / (needed - 1) / needed))
            if error <= tolerance or needed == most:
                break
            bar.total = needed = min(int(needed * min((error / tolerance) ** 2, 4)) + 2, most)
    if error > tolerance:
        logging.getLogger("epilayers").warning(
            "After %d solutions the ensemble's standard error is %.2g, which is over the "
            "tolerance %g; a smaller tolerance lets it run for longer.",
            needed,
            error,
            tolerance,
        )
    return Course.through(times, np.transpose(mean), model.immune), error
