"""``epilayers forecast``."""

import argparse
import logging
from pathlib import Path

from epilayers.cli.options import add_model, add_out, add_plot, count, emit
from epilayers.forecasting.api import forecast
from epilayers.model.draws import MAX_DRAWS

_KEYS = ("draws", "step", "since", "population", "epsilon", "start", "max_draws", "seed", "cores")


def configure(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add = parser.add_argument
    add("--until", required=True, metavar="DATE|T", help="the last day, or the last time")
    add("--from", dest="since", metavar="DATE|T", help="the first (default: time 0)")
    add("--step", type=float, default=1, help="of a row, counted back from --until (default: 1)")
    add("--draws", type=Path, metavar="F.csv", help="the draws of a fit, for its uncertainty")
    add(
        "--max-draws",
        type=count,
        default=MAX_DRAWS,
        metavar="K",
        help=f"the most draws to use (default: {MAX_DRAWS})",
    )
    add("--population", type=count, metavar="N", help="default: the model's")
    add("--epsilon", type=float, metavar="E", help="share infectious at 0 (default: the model's)")
    add("--start", choices=("uniform", "eigenvector"), help="default: the model's, or uniform")
    add_out(parser)
    add_plot(parser)
    add("--seed", type=count, default=0, help="default: 0")
    add("--cores", type=count, default=1, help="the result does not depend on it (default: 1)")


def run(arguments: argparse.Namespace) -> None:
    options = {key: getattr(arguments, key) for key in _KEYS}
    result = forecast(arguments.model, arguments.until, **options, progress=True)
    emit(result.table, arguments.out)
    if arguments.plot:
        from epilayers.plots.forecast import projection
        from epilayers.plots.style import draw

        draw(projection, result, to=[arguments.plot])
    if arguments.out:
        print(result)
    else:
        logging.getLogger("epilayers").info("%s", result.basis)
