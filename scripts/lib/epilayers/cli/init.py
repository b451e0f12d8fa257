"""``epilayers init``: lay out a working copy of the workflow, or upgrade one."""

import argparse
import shlex
import sys
from pathlib import Path

from epilayers.pipeline.scaffold import init


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("directory", type=Path, metavar="DIR", help="made if it does not exist")
    parser.add_argument(
        "--upgrade",
        action="store_true",
        help="bring the working copy in DIR to this release; keeps its config, data and results",
    )


def run(arguments: argparse.Namespace) -> None:
    folder = shlex.quote(str(init(arguments.directory, upgrade=arguments.upgrade)))
    if arguments.upgrade:
        return
    print(
        f"The workflow is in {folder}. To build results/report.html there:\n"
        f"  cd {folder}\n"
        "  snakemake --cores all --configfile config/quick.yaml  # small\n"
        "  snakemake --cores all                                 # the papers' scale",
        file=sys.stderr,
    )
