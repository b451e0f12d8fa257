"""Read a table of 10 million people, against pandas reading it as text and numbering its ids.

Each reader has a process of its own, so that its peak memory is its own.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

PEOPLE, PIECE = 10_000_000, 100_000
_READERS = {
    "pandas": "import pandas as pd; table = pd.read_csv(path, dtype=str); "
    "codes = [column.factorize()[0] for _, column in table.items()]",
    "epilayers": "import epilayers; epilayers.people(path, kinds={'c': '0-17', 'a': '18+'})",
}
_MEASURE = """
import resource, sys, time
path = sys.argv[1]
{}
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(time.process_time(), peak * (1 if sys.platform == "darwin" else 1024))
"""


def write_people(path: Path) -> None:
    """Households of 2.3, classes of 21 and workplaces of 9 on average, with ids of 17 digits."""
    generator, home = np.random.default_rng(1), 56 * 10**15
    with path.open("w") as file:
        file.write("age,home,school,work\n")
        for _ in range(PEOPLE // PIECE):
            homes = home + 1 + np.cumsum(generator.random(PIECE) < 0.43)
            home = int(homes[-1])
            others = (generator.integers(n, size=PIECE) + 57 * 10**15 for n in (80_000, 500_000))
            rows = np.column_stack([generator.integers(90, size=PIECE), homes, *others]).tolist()
            file.writelines(
                f"{age},{home},{school if 3 <= age < 18 else ''},{work if 18 <= age < 60 else ''}\n"
                for age, home, school, work in rows
            )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_people(path := Path(folder) / "people.csv")
        print(f"{PEOPLE:,} people, {path.stat().st_size / 1e6:.0f} MB")
        for name, reader in _READERS.items():
            command = [sys.executable, "-c", _MEASURE.format(reader), str(path)]
            seconds, peak = map(float, subprocess.check_output(command).split())
            print(f"{name}: {seconds:.1f} s of CPU, {peak / PEOPLE:.0f} bytes a person")


if __name__ == "__main__":
    main()
