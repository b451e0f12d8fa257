"""Run kernels, which release the GIL, side by side."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def ordered_map(
    function: Callable[[Item], Result], items: Iterable[Item], cores: int
) -> list[Result]:
    """``function`` of each item, in the items' order, computed on ``cores`` threads."""
    if cores == 1:
        return list(map(function, items))
    with ThreadPoolExecutor(cores) as pool:
        try:
            return list(pool.map(function, items))
        finally:
            pool.shutdown(cancel_futures=True)
