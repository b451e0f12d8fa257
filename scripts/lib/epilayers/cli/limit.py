"""``epilayers limit``."""

import argparse
import logging
import math
from typing import get_args

from epilayers.cli.options import add_model, add_out, add_plot, count, emit
from epilayers.deterministic.api import limit
from epilayers.deterministic.request import Method, Start
from epilayers.model import Model

_KEYS = [
    "epsilon",
    "t_max",
    "points",
    "times",
    "start",
    "method",
    "tolerance",
    "population",
    "runs",
    "seed",
]


def configure(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add = parser.add_argument
    add("--epsilon", type=float, metavar="E", help="share infectious at time 0 (default: 0.001)")
    add("--t-max", type=float, metavar="T", help="default: until the epidemic is over")
    add("--points", type=count, metavar="P", help="even times from 0 to T (default: 201)")
    add("--times", type=_times, metavar="T,T,…", help="your own times, in place of those two")
    add(
        "--start",
        choices=get_args(Start),
        help="uniform: people at random (default); eigenvector: an outbreak from a single case; "
        "simulated: the same, averaged over simulations; published: the edge-based model's own",
    )
    add(
        "--method",
        choices=get_args(Method),
        help="ode: whole gamma shapes; ensemble: any shape, by sampling groups; auto: one of these "
        "two (default); edge-based: the edge-based model",
    )
    add("--tolerance", type=float, help="of the shares (default: 1e-8; for the ensemble, 5e-4)")
    add("--population", type=count, metavar="N", help="of the simulated start (default: 10000)")
    add("--runs", type=count, metavar="K", help="of the simulated start (default: 2000)")
    add("--seed", type=count, metavar="S", help="of that start and of the ensemble (default: 0)")
    add_out(parser, help="t, s, i, e, r, cumulative (default: standard output)")
    add_plot(parser)


def _times(text: str) -> list[float]:
    try:
        return [float(time) for time in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not numbers with commas between") from None


def run(arguments: argparse.Namespace) -> None:
    given = {key: value for key in _KEYS if (value := getattr(arguments, key)) is not None}
    model = Model.load(arguments.model)
    table = limit(model, progress=True, **given)
    emit(table, arguments.out)
    log, found = logging.getLogger("epilayers"), table.attrs
    digits = 4 if found["standard_error"] else 7
    log.info(
        f"Final size %.{digits}g; peak size %.{digits}g at time %.{digits - 1}g.",
        found["final_size"],
        found["peak_size"],
        found["peak_time"],
    )
    for name in (key.removeprefix("start_") for key in found if key.startswith("start_")):
        start, end = (found[f"{key}_{name}"] for key in ("start", "end"))
        if math.isnan(start):
            log.info("%s does not start before the epidemic is over.", name)
        elif not (model.measures[name].scale or model.measures[name].telework):
            log.info("%s happens at time %.6g.", name, start)
        else:
            ending = "lasts until the epidemic is over" if math.isnan(end) else f"ends at {end:.6g}"
            log.info("%s starts at time %.6g and %s.", name, start, ending)
    if "time_at_home" in found:
        log.info("Time at home: %.6g per person.", found["time_at_home"])
    if found["standard_error"]:
        log.info(
            "This is an estimate from sampled groups: the standard error of the shares is at most "
            "%.1e.",
            found["standard_error"],
        )
    if arguments.plot:
        from epilayers.plots.limit.solution import solution
        from epilayers.plots.style import draw
        from epilayers.studies.spells import spell_table

        draw(solution, table, spell_table(model, found.get("in_force", ())), to=[arguments.plot])
