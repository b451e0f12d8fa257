"""``epilayers people``: the kinds and layers of a table with a row per person."""

import argparse
from pathlib import Path

import yaml

from epilayers.cli.options import emit_text
from epilayers.cli.table_options import (
    add_kinds,
    add_people_options,
    add_table,
    once,
    people_options,
)
from epilayers.support.files import write_text
from epilayers.tables.api import people_keys
from epilayers.tables.options import as_flag


def configure(parser: argparse.ArgumentParser) -> None:
    add_table(parser)
    add = parser.add_argument
    add_kinds(parser, "a kind and its ages, as in child=0-17 (default: those of the column kind)")
    add(
        "--layer",
        action="append",
        dest="layers",
        metavar="NAME",
        help="a column that holds a layer's ids (default: those of --column, or else all)",
    )
    add(
        "--compositions",
        metavar="LAYER",
        help="the layer that gets compositions (default: the first in which all have a group)",
    )
    add("--out", type=Path, metavar="F.yaml", help="default: standard output")
    add_people_options(parser)


def run(arguments: argparse.Namespace) -> None:
    keys = people_keys(
        arguments.table,
        people_options(arguments),
        once("--kind", arguments.kinds),
        arguments.layers,
        arguments.compositions,
        as_flag,
    )
    text = yaml.safe_dump(keys, sort_keys=False, default_flow_style=None, allow_unicode=True)
    if arguments.out:
        write_text(text, arguments.out)
    else:
        emit_text(text)
