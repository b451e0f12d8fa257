"""``epilayers contacts``: read a contact matrix, and sum it to kinds of people."""

import argparse
from pathlib import Path

from epilayers.cli.options import add_out, emit
from epilayers.cli.table_options import (
    add_file_options,
    add_kinds,
    add_table,
    add_where,
    given,
    once,
    options_from,
)
from epilayers.support.errors import InputError
from epilayers.tables.api import contacts_frame
from epilayers.tables.options import as_flag, flag_of
from epilayers.tables.people import ContactOptions, read_contacts
from epilayers.tables.people.ages import parse_kinds
from epilayers.tables.people.population import PopulationOptions


def configure(parser: argparse.ArgumentParser) -> None:
    add_table(parser)
    add = parser.add_argument
    add_kinds(parser, "a kind and its ages, as in child=0-17 or adult=18+ (default: each band)")
    add(
        "--rows",
        choices=["participants", "contacts"],
        help="whether a row is the age of those who report contacts, or of those whom they met",
    )
    add(
        "--bands",
        action="extend",
        type=lambda text: text.split(","),
        metavar="YEARS",
        help="the width of the age bands, or the first age of each, as in 0,5,18,65",
    )
    add_where(parser)
    add_file_options(parser)
    add_out(parser)
    ages = parser.add_argument_group("the age distribution")
    ages.add_argument("--population", type=Path, metavar="TABLE", help="the people of each age")
    ages.add_argument("--population-age-column", metavar="C", help="the column of ages")
    ages.add_argument(
        "--population-count-column",
        action="append",
        metavar="C",
        help="the column of people; repeat it to add columns up",
    )
    add_where(ages, "population-")
    add_file_options(ages, "population-")


def run(arguments: argparse.Namespace) -> None:
    keys = given(PopulationOptions, arguments, "population_")
    if keys and not arguments.population:
        raise InputError(f"{flag_of(f'population_{next(iter(keys))}')} needs --population")
    population = arguments.population and {"table": arguments.population, **keys}
    options = options_from(ContactOptions, arguments, population=population)
    kinds = parse_kinds(once("--kind", arguments.kinds))
    emit(contacts_frame(read_contacts(arguments.table, options, kinds, as_flag)), arguments.out)
