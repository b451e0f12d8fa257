"""The frame of every rule script. A script imports it first, which speeds up its other imports."""

import os
import resource
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from traceback import print_exc
from typing import Any

from epilayers.support.process import collect_garbage_rarely

collect_garbage_rarely()


@contextmanager
def job() -> Iterator[Any]:
    """Yield the script's ``snakemake`` object, with output and errors sent to the job's log.

    The log ends with what the job used, which ``benchmarks/`` sums up by rule.
    """
    snakemake = sys.modules["__main__"].snakemake
    start = time.perf_counter()
    with Path(snakemake.log[0]).open("w", encoding="utf-8") as log:
        try:
            with redirect_stdout(log), redirect_stderr(log):
                yield snakemake
        except Exception:
            print_exc(file=log)
            raise
        cpu = sum(os.times()[:4])
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        megabytes = peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
        print(
            f"usage: rule={snakemake.rule} threads={snakemake.threads} cpu_seconds={cpu:.2f} "
            f"work_seconds={time.perf_counter() - start:.2f} peak_mb={megabytes:.0f}",
            file=log,
        )
