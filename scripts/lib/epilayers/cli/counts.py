"""``epilayers counts``: read counts of cases over time, as a fit does."""

import argparse
from typing import get_args

from epilayers.cli.options import add_out, add_plot, emit
from epilayers.cli.table_options import add_file_options, add_table, add_where, options_from
from epilayers.tables.api import counts_frame
from epilayers.tables.counts import CountOptions, read_counts
from epilayers.tables.counts.options import Combination, Form
from epilayers.tables.options import as_flag


def configure(parser: argparse.ArgumentParser) -> None:
    add_table(parser)
    add_where(parser)
    add = parser.add_argument
    add(
        "--time-column",
        action="append",
        metavar="C",
        help="the column of times; repeat it for a year and then its week, or its month and day",
    )
    add("--count-column", metavar="C", help="the column of counts")
    add("--rows", choices=["cases"], help="each row is one case")
    add("--from", metavar="TIME", help="the first row to use: a date, or the table's own number")
    add("--to", metavar="TIME", help="the last row to use")
    add("--cumulative", choices=["true", "false"], help="whether the counts are a running total")
    add(
        "--dates", choices=get_args(Form), metavar="FORM", help="how times are written: %(choices)s"
    )
    add("--step", metavar="DAYS", help="the days that a row covers, or next: until the next row")
    add("--stamp", choices=["start", "end"], help="whether a time is a row's first day or its last")
    add("--combine", choices=get_args(Combination), help="make one count of a time's rows")
    add("--disjoint", action="store_true", help="no case is in two rows: add them up unchecked")
    add("--missing", choices=["skip", "zero"], help="what a time without a count is")
    add("--negative", choices=["skip", "merge"], help="what to do with a downward correction")
    add(
        "--skip",
        action="append",
        metavar="LABEL",
        help="leave out the rows that have this in place of a time; may be repeated",
    )
    add_file_options(parser)
    add_out(parser)
    add_plot(parser)


def run(arguments: argparse.Namespace) -> None:
    found = read_counts(arguments.table, options_from(CountOptions, arguments), as_flag)
    table = counts_frame(found)
    emit(table, arguments.out)
    if arguments.plot:
        from epilayers.plots.counts import counts_over_time
        from epilayers.plots.style import draw

        draw(counts_over_time, table, found.name, to=[arguments.plot])
