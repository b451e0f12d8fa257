"""Options and output that several subcommands share.

An option names an output file if it is ``--out`` or ``--plot``, or if it takes a value and its help
begins with "write". ``protecting_files`` then checks it before the command starts.
"""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from epilayers.cli.streams import data_output
from epilayers.support.errors import InputError
from epilayers.support.files import write_table
from epilayers.support.overwrites import about_to_read, protecting_inputs

if TYPE_CHECKING:
    import pandas as pd


def count(text: str) -> int:
    """A whole number, which may be written 1e5."""
    if text.lstrip("-").isdecimal():
        return int(text)
    if not float(text).is_integer():
        raise ValueError(text)
    return int(float(text))


def _figure_path(text: str) -> Path:
    from epilayers.plots.style import check_format

    try:
        check_format(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return Path(text)


def add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="MODEL", help="a model file (YAML)")


def add_out(parser: argparse.ArgumentParser, help: str = "default: standard output") -> None:
    parser.add_argument("--out", type=Path, metavar="F.csv", help=help)


def add_plot(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--plot", type=_figure_path, metavar="F.png", help="draw the result (.png, .pdf or .svg)"
    )


@contextmanager
def protecting_files(
    parser: argparse.ArgumentParser, arguments: argparse.Namespace, rewritten: Path | None
) -> Iterator[None]:
    """Refuse an output that cannot be written, or is another output, or an input but that one."""
    outputs, inputs = {}, []
    for action in parser._actions:
        value = getattr(arguments, action.dest, None)
        writes = action.dest in ("out", "plot") or (action.help or "").startswith("write")
        if writes and value and isinstance(value, str | Path):
            outputs[action.option_strings[0]] = Path(value)
        elif isinstance(value, Path):
            inputs.append(value)
    with protecting_inputs(outputs, rewritten):
        for path in inputs:  # some are opened only after long work
            about_to_read(path)
        yield


def emit(table: "pd.DataFrame", out: Path | None) -> None:
    """Write a table to a file, or to standard output."""
    if out is None:
        with data_output() as stream:
            table.to_csv(stream, index=False, float_format="%.10g", lineterminator="\n")
    else:
        write_table(table, out)


def emit_text(text: str) -> None:
    """Write the content of a file, such as a model, to standard output."""
    with data_output() as stream:
        stream.write(text)
