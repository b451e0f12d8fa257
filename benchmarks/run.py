"""Print every figure of docs/performance.md: python benchmarks/run.py [PART …]."""

import argparse
import os
import platform
from collections.abc import Callable
from functools import partial
from pathlib import Path

import analysis_speed
import build_time
import disease_speed
import fit_coverage
import fit_forecasts
import fit_speed
import limit_errors
import limit_speed
import measures_speed
import people_table
import scaling
import simulator_speed
import stages_speed
import telework_speed
import waiting


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="such as simulator or build (default: all)")
    parser.add_argument("--plot", type=Path, metavar="F.png", help="draw the scaling")
    arguments = parser.parse_args()
    parts: dict[str, Callable[[], None]] = {
        "analysis": analysis_speed.main,
        "simulator": simulator_speed.main,
        "measures": measures_speed.main,
        "limit": limit_speed.main,
        "errors": limit_errors.main,
        "diseases": disease_speed.main,
        "stages": stages_speed.main,
        "telework": telework_speed.main,
        "fit": fit_speed.main,
        "coverage": fit_coverage.main,
        "people-table": people_table.main,
        "forecasts": fit_forecasts.main,
        "scaling": partial(scaling.main, arguments.plot),
        "build": build_time.main,
        "waiting": waiting.main,
    }
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no part is called {unknown.pop()!r}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in arguments.parts or parts:
        print(f"\n== {name} ==", flush=True)
        parts[name]()


if __name__ == "__main__":
    main()
