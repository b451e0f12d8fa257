"""``epilayers fit``."""

import argparse
from pathlib import Path

from epilayers.cli.options import add_plot, count
from epilayers.fitting.api import fit
from epilayers.support.files import write_table, write_text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a fit file (YAML)")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--out", type=Path, metavar="MODEL", help="write the fitted model file")
    parser.add_argument("--draws", type=Path, metavar="F.csv", help="write draws of the parameters")
    add_plot(parser)
    parser.add_argument("--seed", type=count, default=0, help="default: 0")
    parser.add_argument(
        "--cores", type=count, default=1, help="the result does not depend on it (default: 1)"
    )


def run(arguments: argparse.Namespace) -> None:
    result = fit(arguments.file, seed=arguments.seed, cores=arguments.cores, progress=True)
    if arguments.out:
        write_text(result.to_yaml(), arguments.out)
    if arguments.draws:
        write_table(result.draws, arguments.draws)
    if arguments.plot:
        from epilayers.plots.fit import fitted
        from epilayers.plots.style import draw

        draw(fitted, result, to=[arguments.plot])
    print(result.to_json() if arguments.json else result)
