"""``epilayers simulate``."""

import argparse
import logging
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from epilayers.cli.options import add_model, add_out, add_plot, count, emit
from epilayers.cli.table_options import add_people_options, people_options
from epilayers.model import Model
from epilayers.model.people_tables import people_of
from epilayers.simulation.request import requested
from epilayers.simulation.summary import summary_columns
from epilayers.simulation.tables import case_table, trajectory_table
from epilayers.support.bounds import MAX_POINTS, whole_number
from epilayers.support.errors import InputError
from epilayers.support.files import write_table
from epilayers.tables.options import as_flag

_DRAWN_RUNS = 100


def configure(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("--population", type=count, metavar="N", help="default: the model's")
    parser.add_argument("--runs", type=count, default=1, metavar="K", help="default: 1")
    parser.add_argument(
        "--initial", type=count, help="first cases (default: the model's epsilon of N, or 1)"
    )
    parser.add_argument(
        "--t-max", type=float, metavar="T", help="end each run at T; imports and waning need it"
    )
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
    parser.add_argument(
        "--people", type=Path, metavar="FILE", help="simulate this table, with a row per person"
    )
    add_people_options(parser)


def run(arguments: argparse.Namespace) -> None:
    model = Model.load(arguments.model)
    points = whole_number("points", arguments.points, 2, MAX_POINTS)
    options = {key: getattr(arguments, key) for key in ("runs", "seed", "cores", "t_max")}
    reading, people = people_options(arguments), None
    if arguments.people:
        people = people_of(model, arguments.people, as_flag, reading)
    elif reading.model_fields_set:
        raise InputError("the flags that say how to read a table of people need --people")
    replicates = requested(
        model, arguments.population, arguments.initial, people, progress=True, **options
    )
    summary = pd.DataFrame(summary_columns(replicates))
    emit(summary, arguments.out)
    if arguments.out:
        logging.getLogger("epilayers").info("%s", describe(summary))

    def courses(runs: int) -> pd.DataFrame:
        times = np.linspace(0, arguments.t_max or summary.duration[:runs].max(), points)
        return trajectory_table(replace(replicates, runs=runs), times)

    if arguments.trajectories:
        write_table(courses(arguments.runs), arguments.trajectories)
    if arguments.transmissions:
        write_table(case_table(replace(replicates, cores=1)), arguments.transmissions)
    if arguments.plot:
        from epilayers.model.spells import median_spells
        from epilayers.plots.dates import with_dates
        from epilayers.plots.studies import MOST_LINES, simulated_runs
        from epilayers.plots.style import draw

        drawn = courses(min(arguments.runs, _DRAWN_RUNS))
        # Runs that die out would pull the medians down to nothing.
        outbreaks = drawn[summary.outbreak.to_numpy()[drawn.run]]
        if outbreaks.empty:
            outbreaks = drawn
        shown = outbreaks if drawn.run.nunique() > MOST_LINES else drawn
        tables = shown, summary, median_spells(outbreaks)
        draw(lambda: with_dates(simulated_runs(*tables), model.origin), to=[arguments.plot])


def describe(summary: pd.DataFrame) -> str:
    """The chance of an outbreak, and the outcomes of those runs that had one."""
    outbreaks = summary[summary.outbreak]
    lines = [f"An outbreak in {len(outbreaks):,} of {len(summary):,} runs."]
    if len(outbreaks):
        outcomes = outbreaks.filter(
            regex="^(final_size|peak_|entered_|time_at_home|time_held|doses)"
        )
        width = max(map(len, outcomes))
        lines.append(f"{'In those':{width}}  {'median':>10}  middle 95%")
        for name, values in outcomes.items():
            low, median, high = values.quantile([0.025, 0.5, 0.975])
            lines.append(f"{name:{width}}  {median:10.4g}  {low:.4g} to {high:.4g}")
    return "\n".join(lines)
