"""Say so when a command fails for lack of memory."""

from collections.abc import Iterator
from contextlib import contextmanager

from epilayers.support.errors import InputError


@contextmanager
def explaining_lack_of_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise InputError("out of memory; ask for less work, or allow more memory") from None
