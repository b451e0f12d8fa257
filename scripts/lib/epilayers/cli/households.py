"""``epilayers households``: read a household study, as a fit does."""

import argparse

from epilayers.cli.options import add_out, emit
from epilayers.cli.table_options import (
    Pairs,
    add_columns,
    add_file_options,
    add_table,
    add_where,
    options_from,
)
from epilayers.tables.api import households_frame
from epilayers.tables.households import HouseholdOptions, read_households
from epilayers.tables.options import as_flag


def configure(parser: argparse.ArgumentParser) -> None:
    add_table(parser)
    add_where(parser)
    add_columns(
        parser,
        "the column of susceptibles, index, infected or households, as in infected=cases; "
        "repeat a role to add columns up",
    )
    add = parser.add_argument
    add("--rows", choices=["households"], help="each row is one household")
    add("--group-column", metavar="C", help="each row is a person, and C names their household")
    add(
        "--positive",
        action=Pairs,
        metavar="ROLE=VALUE",
        help="a value that means yes for a person, as in infected=POS; may be repeated",
    )
    add(
        "--matrix",
        choices=["infected-down", "infected-across"],
        help="the table is a matrix of households by the numbers infected and susceptible",
    )
    add("--index-cases", metavar="N", help="the index cases of every household")
    add_file_options(parser)
    add_out(parser)


def run(arguments: argparse.Namespace) -> None:
    found = read_households(arguments.table, options_from(HouseholdOptions, arguments), as_flag)
    emit(households_frame(found), arguments.out)
