"""``epilayers simulate``."""

import argparse
from typing import Any

import numpy as np
import pandas as pd

from epilayers.cli.options import add_model, add_out, add_plot, count, emit
from epilayers.model import Model
from epilayers.simulation.api import simulate, trajectories, transmissions
from epilayers.support.bounds import MAX_POINTS, whole_number
from epilayers.support.files import write_table

_DRAWN_RUNS = 100


def configure(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("--population", type=count, required=True, metavar="N")
    parser.add_argument("--runs", type=count, default=1, metavar="K", help="default: 1")
    parser.add_argument("--initial", type=count, default=1, help="first cases (default: 1)")
    parser.add_argument("--seed", type=count, default=0, metavar="S", help="default: 0")
    parser.add_argument(
        "--cores", type=count, default=1, metavar="C", help="threads; results do not depend on it"
    )
    add_out(parser, help="a row per run (default: standard output)")
    parser.add_argument(
        "--trajectories", metavar="F.csv", help="write s, e, i, r and cumulative over time"
    )
    parser.add_argument(
        "--points", type=count, default=201, help="times of a trajectory (default: 201)"
    )
    parser.add_argument("--transmissions", metavar="F.csv", help="write who infected whom")
    add_plot(parser)


def run(arguments: argparse.Namespace) -> None:
    model = Model.load(arguments.model)
    points = whole_number("points", arguments.points, 2, MAX_POINTS)
    same = {key: getattr(arguments, key) for key in ("population", "initial", "seed")}
    threaded: dict[str, Any] = {**same, "cores": arguments.cores, "progress": True}
    summary = simulate(model, runs=arguments.runs, **threaded)
    emit(summary, arguments.out)

    def courses(runs: int) -> pd.DataFrame:
        times = np.linspace(0, summary.duration[:runs].max(), points)
        return trajectories(model, times=times, runs=runs, **threaded)

    if arguments.trajectories:
        write_table(courses(arguments.runs), arguments.trajectories)
    if arguments.transmissions:
        cases = transmissions(model, runs=arguments.runs, **same)
        write_table(cases, arguments.transmissions)
    if arguments.plot:
        from epilayers.plots.studies import MOST_LINES, simulated_runs
        from epilayers.plots.style import draw
        from epilayers.studies.spells import median_spells

        drawn = courses(min(arguments.runs, _DRAWN_RUNS))
        # Runs that die out would pull the medians down to nothing.
        outbreaks = drawn[summary.outbreak.to_numpy()[drawn.run]]
        if outbreaks.empty:
            outbreaks = drawn
        shown = outbreaks if drawn.run.nunique() > MOST_LINES else drawn
        draw(simulated_runs, shown, summary, median_spells(model, outbreaks), to=[arguments.plot])
