"""What a pandas Series holds: weights by size, or a size for each group."""

import logging
from typing import Any

from epilayers.support.errors import InputError
from epilayers.tables.cells import Stored, fold, quote, spaced
from epilayers.tables.frames import as_cell, is_pandas
from epilayers.tables.numerals import is_number
from epilayers.tables.sizes import words
from epilayers.tables.sizes.options import Options


def as_frame(series: Any, options: Options) -> tuple[Any, Options]:
    """The Series as a DataFrame, and the options under which to read that."""
    if options.rows in ("groups", "people") or options.group_column is not None:
        return series.to_frame(as_cell(series.name) or "size").reset_index(drop=True), options
    if series.index.nlevels > 1 and options.where:
        return series.to_frame(as_cell(series.name) or "weight"), options
    series = _by_size(series, stated=bool(options.classes))
    title = as_cell(series.index.name) or "size"
    name = as_cell(series.name) if as_cell(series.name) not in ("", title) else "weight"
    options = options.replace(rows="classes", size_column=title, weight_column=name)
    return series.to_frame(name).rename_axis(title), options


def _by_size(series: Any, *, stated: bool) -> Any:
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
