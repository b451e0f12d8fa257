"""Options and output that several subcommands share."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from epilayers.cli.streams import data_output
from epilayers.support.errors import InputError
from epilayers.support.files import write_table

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
