"""The flags of the commands that read a table. Each stands for the key of the same name."""

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from epilayers.support.errors import InputError
from epilayers.tables.options import AnyOptions, flag_of

if TYPE_CHECKING:
    from epilayers.tables.people import PeopleOptions


class Pairs(argparse.Action):
    """``--flag NAME=VALUE``, repeated, gives a mapping from each name to its values."""

    def __call__(self, parser: Any, arguments: Any, text: Any, flag: Any = None) -> None:
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise argparse.ArgumentError(self, f"{text!r} must have the form {self.metavar}")
        pairs = dict(getattr(arguments, self.dest) or {})
        pairs[name.strip()] = [*pairs.get(name.strip(), ()), value.strip()]
        setattr(arguments, self.dest, pairs)


def add_table(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "A column is given by its name, or by its number counted from 1."
    parser.add_argument("table", type=Path, metavar="TABLE", help="CSV, TSV, aligned text or xlsx")


def add_where(parser: Any, prefix: str = "", repeats: str = "values and columns") -> None:
    parser.add_argument(
        f"--{prefix}where",
        action=Pairs,
        metavar="COL=VALUE",
        help=f"keep the rows with this value; repeat for other {repeats}",
    )


def add_columns(parser: Any, help: str) -> None:
    parser.add_argument("--column", action=Pairs, dest="columns", metavar="ROLE=COL", help=help)


def add_file_options(parser: Any, prefix: str = "") -> None:
    add = parser.add_argument
    add(f"--{prefix}sheet", metavar="NAME", help="the sheet of a workbook")
    add(f"--{prefix}decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add(f"--{prefix}separator", metavar="MARK", help="the mark between cells, or tab or space")
    add(f"--{prefix}encoding", metavar="NAME", help="the encoding of a text file, such as cp1250")


def add_kinds(parser: argparse.ArgumentParser, help: str) -> None:
    parser.add_argument("--kind", action=Pairs, dest="kinds", metavar="NAME=AGES", help=help)


def given(
    schema: type[AnyOptions], arguments: argparse.Namespace, prefix: str = ""
) -> dict[str, Any]:
    """The keys of ``schema`` whose flags were given."""
    values = {key: getattr(arguments, prefix + key, None) for key in schema.model_fields}
    return {key: value for key, value in values.items() if value is not None}


def options_from(
    schema: type[AnyOptions], arguments: argparse.Namespace, **changes: Any
) -> AnyOptions:
    try:
        return schema(**(given(schema, arguments) | changes))
    except InputError as error:
        key, space, problem = str(error).partition(" ")
        if key.partition(".")[0] not in schema.model_fields:
            raise
        flag = flag_of(key.replace("population.", "population_").partition(".")[0])
        raise InputError(f"{flag}{space}{problem}") from None


def once(flag: str, pairs: Mapping[str, list[str]] | None) -> dict[str, str]:
    """The one value of each name."""
    for name, values in (pairs or {}).items():
        if len(set(values)) > 1:
            raise InputError(f"{flag} gives {name!r} two values; it can have one")
    return {name: values[0] for name, values in (pairs or {}).items()}


def add_people_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("how to read the table of people")
    add_columns(group, "the column of kind, age or a layer, as in household=homeId; repeat it")
    group.add_argument(
        "--alone",
        action=Pairs,
        metavar="LAYER=ID",
        help="an id that means no group, as a blank does; may be repeated",
    )
    add_file_options(group)


def people_options(arguments: argparse.Namespace) -> "PeopleOptions":
    from epilayers.tables.people import PeopleOptions

    return options_from(PeopleOptions, arguments)
