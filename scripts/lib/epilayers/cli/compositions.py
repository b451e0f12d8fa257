"""``epilayers compositions``: read how many groups hold each number of people of each kind."""

import argparse

from epilayers.cli.options import add_out, emit
from epilayers.cli.table_options import (
    add_columns,
    add_file_options,
    add_table,
    add_where,
    options_from,
)
from epilayers.tables.api import compositions_frame
from epilayers.tables.options import as_flag
from epilayers.tables.people import CompositionOptions, read_compositions


def configure(parser: argparse.ArgumentParser) -> None:
    add_table(parser)
    add = parser.add_argument
    add_columns(parser, "the column of a kind or of weight, as in child=Children; repeat it")
    add("--rows", choices=["compositions", "groups"], help="what a row is (default: compositions)")
    add("--counts", choices=["groups", "people"], help="what the weights count (default: groups)")
    add_where(parser)
    add_file_options(parser)
    add_out(parser)


def run(arguments: argparse.Namespace) -> None:
    options = options_from(CompositionOptions, arguments)
    found = read_compositions(arguments.table, options, (), as_flag)
    emit(compositions_frame(found), arguments.out)
