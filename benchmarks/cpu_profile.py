"""Where the processes of a build spend their CPU time, by Linux's perf.

The whole machine is sampled, because a perf that follows one process tree loses samples as the
tree starts more processes, and so overweights the first jobs.
"""

import re
import shutil
import signal
import subprocess
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_HERTZ = 20
_OURS = re.compile(r"python|(ba)?sh$")
_PLACES = {
    "numerical kernels": r"^perf-\d|anon|libm[.-]|_multiarray_umath|openblas",
    "the interpreter": r"^(lib)?python",
    "the compiler": r"llvmlite",
    "the operating system": r"^\[kernel",
    "other libraries": r"",
}


@contextmanager
def recording(samples: Path) -> Iterator[bool]:
    """Yield False if perf is missing or not allowed."""
    flags = f"-qa -e cpu-clock -k monotonic -F{_HERTZ}".split()
    record = ["perf", "record", *flags, f"-o{samples}"]
    if not shutil.which("perf") or subprocess.run([*record, "true"]).returncode:
        yield False
        return
    with subprocess.Popen(record) as perf:
        try:
            yield True
        finally:
            perf.send_signal(signal.SIGINT)


def print_shares(samples: Path, turns: list[tuple[float, float]]) -> None:
    """Of the samples that were taken in the build's ``turns``."""
    command = ["perf", "script", f"-i{samples}", "-F", "comm,time,ip,dso"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    counts: Counter[str] = Counter()
    for program, time, code in re.findall(r"^ *(.*?) +([\d.]+): +\w+ \((.*)\)$", lines, re.M):
        if _OURS.match(program) and any(start < float(time) < end for start, end in turns):
            file = Path(code).name
            counts[next(name for name, part in _PLACES.items() if re.search(part, file))] += 1
    print(f"perf sampled {counts.total() / _HERTZ:.0f} CPU s")
    for place, count in counts.most_common():
        print(f"    {count / counts.total():6.1%} in {place}")
