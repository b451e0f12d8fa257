"""pandas objects as tables. Whoever holds one has imported pandas, so this module does not."""

import math
import numbers
import sys
from typing import Any

from epilayers.tables.cells import Stored, clean
from epilayers.tables.grid import Grid, Row, collect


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


def read_frame(table: Any) -> Grid:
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
    return Grid(collect(lines if is_unnamed else [Row(1, header), *lines]), None)
