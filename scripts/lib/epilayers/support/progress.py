"""A progress bar that appears on a terminal, once the work has lasted a second."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm


def progress_bar(total: int, unit: str, show: bool) -> tqdm:
    return tqdm(total=total, unit=unit, delay=1, leave=False, disable=None if show else True)


@contextmanager
def counter(total: int, unit: str, show: bool) -> Iterator[Callable[[int], None]]:
    """Yield a function that moves a bar on, from any thread."""
    lock = threading.Lock()
    with progress_bar(total, unit, show) as bar:

        def advance(steps: int) -> None:
            with lock:
                bar.update(steps)

        yield advance
