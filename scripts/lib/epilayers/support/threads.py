"""Run kernels, which release the GIL, side by side."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_GRACE = 0.3  # seconds that halted threads are waited for


def ordered_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    cores: int,
    halt: Callable[[], None] | None = None,
) -> list[Result]:
    """``function`` of each item, in the items' order, computed on ``cores`` threads.

    After an error or Ctrl-C, the calls that are under way are waited for. If they can be long,
    give ``halt``, which tells them to end: they are then left to do so in the background. One core
    then has a thread too, as Python hears no signal while its main thread is in a kernel.
    """
    if cores == 1 and halt is None:
        return list(map(function, items))
    tasks: deque[tuple[Item, Future[Result]]] = deque((item, Future()) for item in items)
    futures = [future for _, future in tasks]

    def work() -> None:
        while True:
            try:
                item, future = tasks.popleft()
            except IndexError:
                return
            try:
                future.set_result(function(item))
            except BaseException as error:
                future.set_exception(error)

    # Not a ThreadPoolExecutor, whose threads keep the process from ending.
    threads = [threading.Thread(target=work, daemon=True) for _ in range(min(cores, len(tasks)))]
    try:
        for thread in threads:
            thread.start()
        return [future.result() for future in futures]
    except BaseException:
        tasks.clear()
        if halt:
            halt()
        deadline = time.monotonic() + _GRACE
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join(max(deadline - time.monotonic(), 0) if halt else None)
        raise
