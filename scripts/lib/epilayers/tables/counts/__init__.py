"""Counts of cases over time.

A table becomes reports, each with a time and a count (``layout``, ``columns``, ``clock``,
``dates``), then one count for each time (``line_list``, ``series``, ``sums``), then steps that each
have a length (``steps``, ``totals``).
"""

from epilayers.tables.counts.options import CountOptions
from epilayers.tables.counts.reader import Counts, read_counts

__all__ = ["CountOptions", "Counts", "read_counts"]
