"""``epilayers compare``."""

import argparse
from pathlib import Path

from epilayers.cli.options import add_out, add_plot, count
from epilayers.comparison.api import compare
from epilayers.support.files import write_table


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a comparison file (YAML)")
    add_out(parser, help="a row for each variant, point of the sweep and outcome")
    parser.add_argument(
        "--curves", type=Path, metavar="F.csv", help="write the people in each stage over time"
    )
    add_plot(parser)
    parser.add_argument("--max-draws", type=count, metavar="K", help="in place of the file's")
    parser.add_argument(
        "--cores", type=count, default=1, help="the result does not depend on it (default: 1)"
    )


def run(arguments: argparse.Namespace) -> None:
    keys = {} if arguments.max_draws is None else {"max_draws": arguments.max_draws}
    result = compare(arguments.file, cores=arguments.cores, progress=True, **keys)
    if arguments.out:
        write_table(result.table, arguments.out)
    if arguments.curves:
        write_table(result.curves, arguments.curves)
    if arguments.plot:
        from epilayers.plots.comparison import comparison
        from epilayers.plots.style import draw

        draw(comparison, result, to=[arguments.plot])
    print(result)
