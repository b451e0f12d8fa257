"""``epilayers sizes``: read a table of group sizes."""

import argparse
import re
from pathlib import Path

from epilayers.cli.options import add_out, count, emit
from epilayers.model.laws.law import SizeLaw
from epilayers.support.errors import InputError
from epilayers.tables.options import as_flag
from epilayers.tables.sizes.classes import FORMS, parse_class
from epilayers.tables.sizes.options import DEFAULT_CAP, Options
from epilayers.tables.sizes.reader import read_sizes


def _condition(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not equals or not column.strip():
        raise argparse.ArgumentTypeError(f"{text!r} must have the form COL=VALUE, as in geo=FR")
    return column.strip(), value.strip()


def _statement(text: str) -> tuple[str, str]:
    found = re.fullmatch(r"(.+?)= *((?:[<>]=)?[^=]+)", text.strip())
    if not found or not parse_class(found[2]):
        raise argparse.ArgumentTypeError(
            f"{text!r} must have the form LABEL=SIZES, with sizes such as {FORMS}"
        )
    return found[1].strip(), found[2]


def _once(flag: str, pairs: list[tuple[str, str]]) -> dict[str, str]:
    values: dict[str, str] = {}
    for name, value in pairs:
        if values.setdefault(name, value) != value:
            raise InputError(f"{flag} gives {name!r} two values; it can have one")
    return values


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "A column is given by its name, or by its number counted from 1."
    add = parser.add_argument
    add("table", type=Path, metavar="TABLE", help="CSV, TSV, aligned text or xlsx")
    add(
        "--where",
        type=_condition,
        action="append",
        default=[],
        metavar="COL=VALUE",
        help="keep the rows with this value; repeat for other columns",
    )
    add("--size-column", metavar="C", help="the column of size classes, or of their lower bounds")
    add("--upper-column", metavar="C", help="the column of the classes' upper bounds")
    add("--weight-column", metavar="C", help="the column of counts, fractions or percentages")
    add(
        "--class",
        type=_statement,
        action="append",
        default=[],
        dest="classes",
        metavar="LABEL=SIZES",
        help="the sizes that a label, a code or a column stands for, as in X20TS1=1-5; repeat it",
    )
    add("--rows", choices=["classes", "groups", "people"], help="what each row is")
    add("--group-column", metavar="C", help="each row is a person, and C names their group")
    add("--counts", choices=["groups", "people"], help="what the weights count (default: groups)")
    add(
        "--cap",
        type=count,
        default=DEFAULT_CAP,
        metavar="N",
        help="people in larger groups form groups of this size (default: %(default)s)",
    )
    add(
        "--skip",
        action="append",
        default=[],
        metavar="LABEL",
        help="leave out a class, such as a subtotal; may be repeated",
    )
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--separator", metavar="MARK", help="the mark between cells, or tab or space")
    add("--encoding", metavar="NAME", help="the encoding of a text file, such as cp1250")
    add_out(parser)


def run(arguments: argparse.Namespace) -> None:
    where, classes = _once("--where", arguments.where), _once("--class", arguments.classes)
    values = {name: getattr(arguments, name) for name in Options.model_fields}
    try:
        options = Options(**{**values, "where": where, "classes": classes})
    except InputError as error:
        raise InputError(f"--{error}") from None
    law = SizeLaw(read_sizes(arguments.table, options, as_flag))

    from epilayers.model.laws.api import as_frame  # a refusal does not wait for pandas

    emit(as_frame(law), arguments.out)
