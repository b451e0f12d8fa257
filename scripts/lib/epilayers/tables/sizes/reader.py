"""Read a table into the weights of group sizes, and say what was understood."""

import logging
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError
from epilayers.tables.cells import listing
from epilayers.tables.grid import Grid
from epilayers.tables.options import LABEL, Spelling
from epilayers.tables.reader import read_table
from epilayers.tables.selection import conditions
from epilayers.tables.sizes.classes import SizeClass
from epilayers.tables.sizes.entries import Entry, Series, gaps, require_groups
from epilayers.tables.sizes.layout import find_table, is_figure
from epilayers.tables.sizes.long_form import read_long
from epilayers.tables.sizes.options import Options
from epilayers.tables.sizes.pandas_series import as_frame
from epilayers.tables.sizes.records import read_records
from epilayers.tables.sizes.spread import spread
from epilayers.tables.sizes.stated import state_in
from epilayers.tables.sizes.weights import MATERIAL, is_whole, read_weights
from epilayers.tables.sizes.weights_only import read_weights_only
from epilayers.tables.sizes.wide_form import read_wide
from epilayers.tables.sizes.words import SHARE

logger = logging.getLogger("epilayers")


class _Law(NamedTuple):
    series: Series
    weights: dict[SizeClass, float]
    left_out: list[Entry]
    counts: str
    groups: Floats
    capped: float


def read_sizes(table: Any, options: Options, spell: Spelling) -> Floats:
    """The weights of groups of size 1, 2, …, from a path, a DataFrame or a Series."""
    law, source = read_table(
        table, options, spell, is_figure=is_figure, understand=_read_law, as_frame=as_frame
    )
    _report(law, options, source, spell)
    return law.groups


def _read_law(grid: Grid, options: Options) -> _Law:
    series = _read_series(grid, options)
    weights, left_out = read_weights(series, options)
    counts = series.counts or options.counts or "groups"
    groups, capped = spread(weights, cap=options.cap, people=counts == "people")
    if not groups.any():
        raise InputError("the law is empty; at least one size must have a positive weight")
    return _Law(series, weights, left_out, counts, groups, capped)


def _read_series(grid: Grid, options: Options) -> Series:
    grid = state_in(grid, options.classes)
    if series := read_weights_only(grid, options) or read_records(grid, options):
        return series
    is_long = (options.size_column, options.upper_column, options.weight_column) != (None,) * 3
    table = find_table(grid, is_long=is_long)
    series = (read_wide if table.is_wide else read_long)(table, options)
    if options.counts is None:
        start = min(row.line for row in table.header or table.body[:1])
        above = takewhile(lambda row: row.line < start, grid.rows)
        require_groups(series, [" ".join(row.cells).strip() for row in above])
    return series


def _report(law: _Law, options: Options, source: str, spell: Spelling) -> None:
    series, weights, left_out, counts, groups, capped = law
    logger.info("%s: %s%s", source, series.origin, conditions(options.where))
    classes = [str(size_class) for size_class in weights]
    shown = ", ".join(classes if len(classes) <= 12 else [*classes[:6], "...", *classes[-3:]])
    logger.info("  classes %s; the weights count %s", shown, counts)
    if left_out:
        logger.info("  left out: %s", listing(entry.label or entry.place for entry in left_out))
    for size_class in weights:
        if size_class.low == 0:
            logger.info("  size 0 is dropped")
        if size_class.high is None:
            logger.info("  the open class %s stands at size %d", size_class, size_class.low)
    sizes = np.flatnonzero(groups) + 1
    mean = np.average(sizes, weights=groups[sizes - 1])
    variance = np.average((sizes - mean) ** 2, weights=groups[sizes - 1])
    logger.info("  mean size %.4g, variance %.4g, largest %d", mean, variance, sizes[-1])

    if series.warning:
        logger.warning("%s: %s", source, series.warning)
    if not series.counts and (holes := [str(gap) for gap in gaps(weights)]):
        logger.warning(
            "%s: no class covers the sizes %s; they get no weight", source, listing(holes)
        )
    total, lowest = sum(weights.values()), next(iter(weights))
    empty = weights[lowest] / (lowest.top + 1) / total
    if lowest.low == 0 < lowest.top and counts == "groups" and empty > MATERIAL:
        logger.warning(
            "%s: the class %s puts %.3g%% of the groups at size 0, which is dropped; to keep them "
            "give %s",
            source,
            lowest,
            100 * empty,
            spell("classes", {LABEL: f"1-{lowest.high}"}),
        )
    are_shares = any(map(SHARE.within, [*series.captions, series.entries[0].weight]))
    if are_shares and not is_whole(total):
        logger.warning("%s: the shares add up to %.6g, not 1 or 100; rescaled", source, total)
    if capped:
        logger.warning(
            "%s: %.3g%% of people are in groups above the cap, and go to groups of its size (%s)",
            source,
            100 * capped,
            spell("cap", options.cap),
        )
