"""``epilayers limit``."""

import argparse
import logging
import math
from collections.abc import Iterator
from typing import Any, get_args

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
    add(
        "--epsilon",
        type=float,
        metavar="E",
        help="share infectious at time 0 (default: the model's, or 0.001)",
    )
    add(
        "--t-max",
        type=float,
        metavar="T",
        help="default: until the epidemic is over; imports need it",
    )
    add("--points", type=count, metavar="P", help="even times from 0 to T (default: 201)")
    add("--times", type=_times, metavar="T,T,…", help="your own times, in place of those two")
    add(
        "--start",
        choices=get_args(Start),
        help="uniform: people at random; eigenvector: an outbreak from a single case; simulated: "
        "the same, averaged over simulations; published: the edge-based model's own (default: "
        "the model's, or uniform)",
    )
    add(
        "--method",
        choices=get_args(Method),
        help="ode: a latent and an infectious period of whole shapes; moments: any stages and "
        "kinds; ensemble: any model, by sampling groups; auto: one of these three (default); "
        "edge-based: the edge-based model",
    )
    add("--tolerance", type=float, help="of the shares (default: 1e-8 or 1e-6; ensemble: 5e-4)")
    add(
        "--population",
        type=count,
        metavar="N",
        help="of the simulated start (default: the model's, or 10000)",
    )
    add("--runs", type=count, metavar="K", help="of the simulated start (default: 2000)")
    add("--seed", type=count, metavar="S", help="of that start and of the ensemble (default: 0)")
    add_out(
        parser,
        help="t, s, i, e, r, cumulative, and any by kind and stage (default: standard output)",
    )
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
    for line in (*_outcome(model, table.attrs), *_measures(model, table.attrs)):
        logging.getLogger("epilayers").info("%s", line)
    if arguments.plot:
        from epilayers.plots.api import figure_of
        from epilayers.plots.style import draw

        draw(figure_of, table, to=[arguments.plot])


def _outcome(model: Model, found: dict[Any, Any]) -> Iterator[str]:
    digits = 4 if found["standard_error"] else 7

    def peak(size: str, time: str) -> str:
        return f"{found[size]:.{digits}g} at time {found[time]:.{digits - 1}g}"

    final = "Share infected by the last time" if model.import_rate else "Final size"
    yield f"{final} {found['final_size']:.{digits}g}; peak size {peak('peak_size', 'peak_time')}."
    if model.kinds:
        sizes = (f"{kind} {found[f'final_size_{kind}']:.{digits}g}" for kind in model.kinds)
        yield f"{final}, as a share of each kind: {', '.join(sizes)}."
    for name, stage in model.stages.items():
        line = f"{name}: a share {found[f'entered_{name}']:.{digits}g} enters it"
        yield line + f"; peak {peak(f'peak_{name}', f'peak_time_{name}')}" * bool(stage.mean) + "."
    if found["standard_error"]:
        yield (
            "This is an estimate from sampled groups: the standard error of the shares is at most "
            f"{found['standard_error']:.1e}, and their stated error is {found['error']:.1e}."
        )
    elif found["truncation_error"]:
        yield f"The stated error of the shares is {found['error']:.1e}."


def _measures(model: Model, found: dict[Any, Any]) -> Iterator[str]:
    over = "the last time" if model.import_rate else "the epidemic is over"
    spells: dict[str, list[tuple[float, float]]] = {name: [] for name in model.measures}
    for name, start, end in found.get("in_force", ()):
        spells[name].append((start, end))
    for name, measure in model.measures.items():
        if math.isnan(found[f"start_{name}"]):
            yield f"{name} does not start before {over}."
            continue
        for number, (start, end) in enumerate(spells[name]):
            again = " again" if number else ""
            if not (measure.scale or measure.telework):
                verb = "happens" if measure.rollout.round_count == 1 else "begins"
                yield f"{name} {verb}{again} at time {start:.6g}."
            elif math.isinf(end) or math.isnan(found[f"end_{name}"]):
                yield f"{name} starts{again} at time {start:.6g} and lasts until {over}."
            else:
                yield f"{name} starts{again} at time {start:.6g} and ends at {end:.6g}."
    if model.measures:
        yield f"Time at home: {found['time_at_home']:.6g} per person."
