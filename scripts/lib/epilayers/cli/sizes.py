"""``epilayers sizes``: read a table of group sizes."""

import argparse
import re

from epilayers.cli.options import add_out, count, emit
from epilayers.cli.table_options import add_file_options, add_table, add_where, once, options_from
from epilayers.model.laws.law import SizeLaw
from epilayers.tables.options import as_flag
from epilayers.tables.sizes.classes import FORMS, parse_class
from epilayers.tables.sizes.options import DEFAULT_CAP, Options
from epilayers.tables.sizes.reader import read_sizes


def _statement(text: str) -> tuple[str, str]:
    found = re.fullmatch(r"(.+?)= *((?:[<>]=)?[^=]+)", text.strip())
    if not found or not parse_class(found[2]):
        raise argparse.ArgumentTypeError(
            f"{text!r} must have the form LABEL=SIZES, with sizes such as {FORMS}"
        )
    return found[1].strip(), found[2]


def configure(parser: argparse.ArgumentParser) -> None:
    add_table(parser)
    add_where(parser, repeats="columns")
    add = parser.add_argument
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
    add_file_options(parser)
    add_out(parser)


def run(arguments: argparse.Namespace) -> None:
    stated: dict[str, list[str]] = {}
    for label, sizes in arguments.classes:
        stated.setdefault(label, []).append(sizes)
    where, classes = once("--where", arguments.where), once("--class", stated)
    options = options_from(Options, arguments, where=where, classes=classes)
    law = SizeLaw(read_sizes(arguments.table, options, as_flag))

    from epilayers.model.laws.api import as_frame  # a refusal does not wait for pandas

    emit(as_frame(law), arguments.out)
