"""The public function that reads a size table."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from epilayers.model.laws.law import SizeLaw
from epilayers.support.files import PathLike
from epilayers.tables.options import as_argument
from epilayers.tables.sizes.options import DEFAULT_CAP, Options
from epilayers.tables.sizes.reader import read_sizes


def sizes(
    table: PathLike | pd.DataFrame | pd.Series,
    *,
    where: Mapping[str, str | int] | None = None,
    size_column: str | int | None = None,
    upper_column: str | int | None = None,
    weight_column: str | int | None = None,
    classes: Mapping[Any, str | int] | None = None,
    rows: Literal["classes", "groups", "people"] | None = None,
    group_column: str | int | None = None,
    counts: Literal["groups", "people"] | None = None,
    cap: int = DEFAULT_CAP,
    skip: str | Sequence[str | int] = (),
    sheet: str | None = None,
    decimal: Literal[".", ","] | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a table of group sizes: delimited or gzipped text, xlsx, a DataFrame or a Series.

    Returns the columns ``size`` and ``probability``, with a row for each size from 1 to the
    largest; ``Layer(rate=..., sizes=result)`` takes it. What was understood goes
    to the ``epilayers`` logger. A table that can be read in two ways raises ``InputError``, which
    names the option that settles it.

    Args:
        table: The file's path, a DataFrame, or a Series indexed by size or class.
        where: Keep the rows that have these values in these columns.
        size_column: The column of classes or of their lower bounds: its name, or its number from 1.
        upper_column: The column of the classes' upper bounds.
        weight_column: The column of counts, fractions or percentages.
        classes: The sizes that labels or columns stand for, as in ``{"X20TS1": "1-5"}``.
        rows: What each row is, where the names of the columns do not say.
        group_column: Each row is a person, and this column names their group.
        counts: What the weights count: by default groups. It must be given if their name speaks
            of people.
        cap: People in larger groups form groups of this size.
        skip: Labels to leave out, such as a subtotal's.
        sheet: The name of the workbook's sheet.
        decimal: The decimal mark.
        separator: The mark between cells, or "tab" or "space".
        encoding: The encoding of a text file.
    """
    options = Options(
        where={} if where is None else where,
        size_column=size_column,
        upper_column=upper_column,
        weight_column=weight_column,
        classes={} if classes is None else classes,
        rows=rows,
        group_column=group_column,
        counts=counts,
        cap=cap,
        skip=skip,
        sheet=sheet,
        decimal=decimal,
        separator=separator,
        encoding=encoding,
    )
    return as_frame(SizeLaw(read_sizes(table, options, as_argument)))


def as_frame(law: SizeLaw) -> pd.DataFrame:
    return pd.DataFrame({"size": np.arange(1, law.largest + 1), "probability": law.probabilities})
