"""The tables behind a figure, on disk."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from epilayers.papers.catalog import table_path
from epilayers.papers.parts import Parts
from epilayers.support.files import PathLike, read_table, write_table


def write_parts(tables: Mapping[str, Parts], outputs: Iterable[PathLike]) -> None:
    """Write the tables of each named figure to those of a rule's outputs that have their names."""
    places = {Path(path).name: path for path in outputs}
    for name, parts in tables.items():
        for part, table in parts.items():
            write_table(table, places[Path(table_path(name, part)).name])


def read_by_stem(paths: Iterable[PathLike]) -> dict[str, pd.DataFrame]:
    return {Path(path).stem: read_table(path) for path in paths}
