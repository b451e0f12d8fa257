"""Settings for a process that is ours alone: a build, job or command. The library makes none."""

import atexit
import gc


def collect_garbage_rarely() -> None:
    """What numba and pandas make on import lives until the process ends.

    Searching it for cycles, on the way in and on the way out, would take a quarter of a short job.
    """
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
