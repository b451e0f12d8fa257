"""pandas objects as tables. Whoever holds one has imported pandas, so this module does not."""

import logging
import math
import numbers
import sys
from typing import Any

from epilayers.support.errors import InputError
from epilayers.tables import words
from epilayers.tables.cells import Stored, clean, fold, quote, spaced
from epilayers.tables.grid import Grid, Row, collect
from epilayers.tables.numerals import is_number
from epilayers.tables.options import Options


def is_pandas(value: object, kind: str) -> bool:
    return "pandas" in sys.modules and isinstance(value, getattr(sys.modules["pandas"], kind))


def as_cell(value: Any) -> str:
    """The text of a Python value. An interval of ``pd.cut`` becomes the whole sizes in it."""
    if isinstance(value, str | bool):
        return clean(str(value))
    if isinstance(value, numbers.Integral):
        return Stored(value)
    if isinstance(value, numbers.Real) and math.isfinite(value):
        return Stored(repr(float(value)).removesuffix(".0"))
    if is_pandas(value, "Interval") and isinstance(value.left, numbers.Real):
        left, right = max(float(value.left), -1.0), float(value.right)
        low = max(0, math.ceil(left) if value.closed_left else math.floor(left) + 1)
        if math.isinf(right):
            return f"{low}+"
        return f"{low}-{math.floor(right) if value.closed_right else math.ceil(right) - 1}"
    text = clean(str(value))
    return "" if text in ("None", "nan", "<NA>", "NaT") else text


def read_frame(table: Any, options: Options) -> tuple[Grid, Options]:
    """The cells of a DataFrame or a Series, and the options under which to read them."""
    for name in ("sheet", "separator", "encoding"):
        if getattr(options, name) is not None:
            raise InputError(f"{name} applies to a file, and not to a {type(table).__name__}")
    if is_pandas(table, "Series"):
        if options.rows in ("groups", "people") or options.group_column is not None:
            table = table.to_frame(as_cell(table.name) or "size").reset_index(drop=True)
        elif table.index.nlevels > 1 and options.where:
            table = table.to_frame(as_cell(table.name) or "weight")
        else:
            series = by_size(table, stated=bool(options.classes))
            title = as_cell(series.index.name) or "size"
            name = as_cell(series.name) if as_cell(series.name) not in ("", title) else "weight"
            table = series.to_frame(name).rename_axis(title)
            options = options.replace(rows="classes", size_column=title, weight_column=name)
    # Row numbers are no part of the table, and neither are pandas' own numbers of the columns.
    levels = [
        level
        for level, name in enumerate(table.index.names)
        if name is not None or table.index.get_level_values(level).dtype.kind not in "iu"
    ]
    names = [table.index.names[level] for level in levels] + list(table.columns)
    parts = [name if isinstance(name, tuple) else (name,) for name in names]
    header = [" ".join(filter(None, map(as_cell, part))) for part in parts]
    columns = [table.index.get_level_values(level) for level in levels]
    columns += [column for _, column in table.items()]
    lines = [Row(n, list(map(as_cell, row))) for n, row in enumerate(zip(*columns, strict=True), 2)]
    is_unnamed = list(table.columns) == list(range(table.shape[1])) and not levels
    return Grid(collect(lines if is_unnamed else [Row(1, header), *lines]), None), options


def by_size(series: Any, *, stated: bool) -> Any:
    """The Series, indexed by size or class, unless its index could be something else."""
    index, name = series.index, as_cell(series.name)
    title = as_cell(index.names[0])
    labels = [as_cell(label) or "unknown" for label in index.get_level_values(0)]
    if index.nlevels > 1:
        doubt = "has an index of several levels; choose one series, as with .loc"
    elif not all(is_number(label) or label == "unknown" for label in labels):
        return series.set_axis(labels).rename_axis(title)
    elif title:
        is_id = words.PERSON_ID.are(spaced(title))
        if stated or (words.names_sizes(spaced(title)) and not is_id) or fold(title) in ("n", "k"):
            return series.set_axis(labels).rename_axis(title)
        doubt = f"is indexed by {quote(title)}, which may hold ids or codes and not sizes"
    elif labels == [str(row) for row in range(len(labels))] and (
        is_pandas(index, "RangeIndex") or name not in ("", "count", "proportion")
    ):
        if _are_weights(series, name):
            return series.set_axis(range(1, len(labels) + 1))
        doubt = "has no index of its own, and may hold the size of each group or weights"
    elif _is_own_index(index, labels, name):
        return series.set_axis(labels)
    else:
        doubt = "has an index that may be the row numbers of a filtered or sorted frame"
    raise InputError(
        f"the Series{f' {quote(name)}' if name else ''} {doubt}. If it is indexed by size, give "
        'series.rename_axis("size"); if it holds the size of each group, '
        'series.rename("size").value_counts(); if it holds the weights of sizes 1, 2, … in order, '
        "series.tolist()"
    )


def _are_weights(series: Any, name: str) -> bool:
    """Whole numbers are weights, as in a list, unless their name or their number says otherwise."""
    if words.SIZE.within(name) or words.PEOPLE.within(name):
        return False
    cells = [as_cell(value) for value in series]
    whole = all(cell.isdecimal() or not isinstance(cell, Stored) for cell in cells)
    if not whole or words.SHARE.within(name) or fold(name) in ("weight", "weights"):
        return True
    if not all(map(str.isdecimal, cells)) or all(0 < int(x) <= len(cells) for x in cells):
        return False
    logging.getLogger("epilayers").warning(
        "The Series is read as the weights of sizes 1 to %d. If it holds the size of each group, "
        'give series.rename("size").value_counts().',
        len(cells),
    )
    return True


def _is_own_index(index: Any, labels: list[str], name: str) -> bool:
    """A frame's column has a name. So has what value_counts returns, which has no RangeIndex."""
    counted = name in ("count", "proportion") and not is_pandas(index, "RangeIndex")
    return "0" not in labels and (not name or (counted and "1" in labels))
