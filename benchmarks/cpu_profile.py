"""Where the processes of a build spend their CPU time, by Linux's perf.

The whole machine is sampled, because a perf that follows one process tree loses samples as the
tree starts more processes, and so overweights the first jobs.
"""

import re
import shutil
import subprocess
from collections import Counter
from pathlib import Path

_HERTZ = 20
_OURS = re.compile(r"python|(ba)?sh$")
_PLACES = {
    "numerical kernels": r"JIT|anon|libm[.-]|_multiarray_umath|openblas",
    "the interpreter": r"^(lib)?python",
    "the compiler": r"llvmlite",
    "the operating system": r"^\[kernel",
    "other libraries": r"",
}


def recorder(samples: Path) -> tuple[str, ...]:
    """What to put before a command to sample it; nothing if perf is missing or not allowed."""
    record = ("perf", "record", "-qa", "-e", "cpu-clock", f"-F{_HERTZ}", f"-o{samples}", "--")
    usable = shutil.which("perf") and subprocess.run([*record, "true"]).returncode == 0
    return record if usable else ()


def print_shares(samples: Path, used: float) -> None:
    """``used`` is the CPU time that the system counted, which the samples should add up to."""
    command = ["perf", "report", f"-i{samples}", "--stdio", "-F", "sample,comm,dso", "-t", "|"]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    counts: Counter[str] = Counter()
    for count, program, code in re.findall(r"^ *(\d+) *\|(.*?) *\|(.*)", report, re.M):
        if _OURS.match(program):
            place = next(name for name, pattern in _PLACES.items() if re.search(pattern, code))
            counts[place] += int(count)
    print(f"perf sampled {counts.total() / _HERTZ:.0f} of {used:.0f} CPU s")
    for place, count in counts.most_common():
        print(f"    {count / counts.total():6.1%} in {place}")
