"""``epilayers init``: lay out a working copy of the workflow, or upgrade one."""

import argparse
import shlex
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from epilayers.pipeline.scaffold import init


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("directory", type=Path, metavar="DIR", help="made if it does not exist")
    parser.add_argument(
        "--upgrade",
        action="store_true",
        help="bring the working copy in DIR to this release; keeps its config, data and results",
    )


@contextmanager
def _exiting_on_signals() -> Iterator[None]:
    """Turn ``kill`` and a closed terminal into an exception, which undoes the work."""
    with ExitStack() as handlers:
        if sys.platform != "win32" and threading.current_thread() is threading.main_thread():
            for number in (signal.SIGTERM, signal.SIGHUP):
                if signal.getsignal(number) == signal.SIG_DFL:  # nohup ignores one
                    handlers.callback(signal.signal, number, signal.SIG_DFL)
                    signal.signal(number, lambda received, _: sys.exit(128 + received))
        yield


def run(arguments: argparse.Namespace) -> None:
    with _exiting_on_signals():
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
