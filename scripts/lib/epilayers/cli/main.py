"""Parse the command line, run a subcommand, and turn bad input into one message and status 2."""

import argparse
import errno
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from epilayers import __version__
from epilayers.cli.options import protecting_files
from epilayers.cli.shortage import explaining_lack_of_memory
from epilayers.cli.streams import spell_what_cannot_be_encoded
from epilayers.support.errors import InputError
from epilayers.support.process import collect_garbage_rarely

# Each is a module of this package with configure(parser) and run(arguments). Only the one that
# is called gets imported.
COMMANDS = {
    "analyze": "reproduction numbers, growth rate, chance and size of an outbreak, attack rates",
    "simulate": "run stochastic epidemics",
    "limit": "solve the deterministic large-population limit",
    "sizes": "read a table of group sizes",
    "counts": "read counts of cases over time, as a fit does",
    "households": "read a household study, as a fit does",
    "contacts": "read a contact matrix, and sum it to kinds of people",
    "compositions": "read a table of how many people of each kind the groups hold",
    "people": "give the kinds and layers of a table with a row per person",
    "calibrate": "find the rates that give R0, R_I or a growth rate, and shares or attack rates",
    "fit": "estimate rates from a household study and series of counts",
    "forecast": "project reports, stages and R_t forward, over the draws of a fit",
    "telework": "compare telework strategies, and find the least that reaches a target",
    "compare": "compare variants of a model, and name the cheapest that keeps your limits",
    "init": "lay out a working copy of the workflow, or upgrade one",
}


def command() -> int:
    """``main``, in a process of its own."""
    collect_garbage_rarely()
    return main()


def main(argv: Sequence[str] | None = None) -> int:
    spell_what_cannot_be_encoded()
    # The engine says what it understood, and what to be careful of, through this logger.
    logger, handler = logging.getLogger("epilayers"), logging.StreamHandler()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        with explaining_lack_of_memory():
            _run(sys.argv[1:] if argv is None else list(argv))
        sys.stdout.flush()
    except InputError as error:
        print(f"epilayers: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.ENOSPC, errno.EDQUOT):
            raise
        # Python would try again, as it exits, to write what is left of standard output.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno == errno.EPIPE:
            return 141
        print(f"epilayers: error: the output cannot be written: {error.strerror}", file=sys.stderr)
        return 2
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
    return 0


def _run(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(
        prog="epilayers",
        description="Epidemics in households, workplaces and the general population.",
    )
    parser.add_argument("--version", action="version", version=f"epilayers {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        # Abbreviated flags would stop working when a later release adds a similar one.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if argv[:1] == [name]:
            module = import_module(f"epilayers.cli.{name}")
            module.configure(command)
            command.set_defaults(run=module.run, parser=command)
    arguments = parser.parse_args(argv)
    rewritten = arguments.model if argv[0] == "calibrate" else None  # it may fill in its own file
    with protecting_files(arguments.parser, arguments, rewritten):
        arguments.run(arguments)
