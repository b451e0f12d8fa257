"""Time the same code on the last release and on this checkout, in turns.

Each engine runs in a process of its own. Code is given as text, and finds the public names of
``epilayers``, ``np`` and ``scenario_one`` already imported.
"""

import io
import os
import pickle
import resource
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

COMMIT = "5c7765f"  # the last release
ROOT = Path(__file__).resolve().parents[1]
_PRELUDE = "import numpy as np; from epilayers import *; from timing import scenario_one"


class Timed(NamedTuple):
    seconds: float  # of CPU time
    value: Any
    peak_mb: float  # of the process, so far


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory()


@cache
def checkout() -> Path:
    """The release's files, in a folder that lasts as long as this process."""
    archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"comparing with the release needs a git clone that has {COMMIT}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder := Path(_scratch().name, COMMIT), filter="data")
    return folder


class Engine:
    """A process that has imported the engine under ``root``, and keeps its variables."""

    def __init__(self, root: Path) -> None:
        environment = {**os.environ, "PYTHONPATH": str(root / "scripts" / "lib")}
        self.process = subprocess.Popen(
            [sys.executable, __file__],
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=root,
        )
        self.run(_PRELUDE)
        if not Path(self.time("__import__('epilayers').__file__").value).is_relative_to(root):
            raise SystemExit(f"another epilayers is imported before that of {root}")

    def run(self, statements: str) -> None:
        self._ask(statements, "exec")

    def time(self, expression: str) -> Timed:
        """Its value is sent back, so it should hold none of the engine's classes."""
        return self._ask(expression, "eval")

    def _ask(self, code: str, mode: str) -> Timed:
        assert self.process.stdin
        assert self.process.stdout
        pickle.dump((code, mode), self.process.stdin)
        self.process.stdin.flush()
        try:
            return Timed(*pickle.load(self.process.stdout))
        except EOFError:
            raise SystemExit(f"this failed: {code}") from None


@contextmanager
def engines() -> Iterator[tuple[Engine, Engine]]:
    """The release's and this checkout's."""
    old, new = Engine(checkout()), Engine(ROOT)
    with old.process, new.process:
        yield old, new


def _peak_mb() -> float:
    """Linux's ``ru_maxrss`` would start at the size of the process that started this one."""
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    status = Path("/proc/self/status").read_text("utf-8")
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def _serve() -> None:
    variables: dict[str, Any] = {}
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    while sys.stdin.buffer.peek():  # type: ignore[union-attr]
        code, mode = pickle.load(sys.stdin.buffer)
        start = time.process_time()
        value = eval(compile(code, "<benchmark>", mode), variables)
        pickle.dump((time.process_time() - start, value, _peak_mb()), answers)
        answers.flush()


if __name__ == "__main__":
    _serve()
