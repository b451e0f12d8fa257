"""Say so when a command fails for lack of memory, as under ``ulimit -v``."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager

from epilayers.support.errors import InputError
from epilayers.support.memory import memory_limit, process_limits

_ADVISED = 10**9  # bytes of address space, for the libraries, the compiler and a small model
_LARGEST_LIBRARY = 3 * 10**8  # with more than this left, a failure has another cause
# How a library that cannot be loaded, or a thread that cannot be started, is reported.
_SYMPTOMS = (ImportError, OSError, RuntimeError, SystemError)


@contextmanager
def explaining_lack_of_memory() -> Iterator[None]:
    """Turn a failure for lack of memory into an ``InputError``."""
    limited, remedy = "", "ask for less work, or use a machine with more"
    if limits := process_limits():
        flag, size = min(limits.items(), key=lambda limit: limit[1])
        limited = f" under `ulimit {flag}` of {size / 1e9:,.2f} GB"
        remedy = "raise that limit, or ask for less work"
        # OpenBLAS reserves memory for each core as it loads, and ends the process if it cannot.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        if size < _ADVISED:  # said first, as a compiled library may abort without a word
            logging.getLogger("epilayers").warning(
                "Memory may run out%s; allow at least %g GB.", limited, _ADVISED / 1e9
            )
    try:
        yield
    except MemoryError:
        raise InputError(f"out of memory{limited}; {remedy}") from None
    except _SYMPTOMS as error:
        if not limited or isinstance(error, BrokenPipeError) or not _nearly_full():
            raise
        cause = str(error).strip().rpartition("\n")[2].partition(". ")[0]
        raise InputError(f"out of memory{limited} ({cause}); {remedy}") from None


def _nearly_full() -> bool:
    try:
        return memory_limit()[0] < _LARGEST_LIBRARY
    except (MemoryError, *_SYMPTOMS):
        return True
