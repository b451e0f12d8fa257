"""``epilayers telework``."""

import argparse
import json
import math
from pathlib import Path
from typing import Any

import pandas as pd

from epilayers.cli.options import add_model, add_out, add_plot, count
from epilayers.control.telework.api import Telework, telework
from epilayers.control.telework.draws import why_no_safe_rate
from epilayers.model import Model
from epilayers.support.files import write_table

_RULES = {
    "linear": "keep ⌈{:.10g} k⌉ of k on site",
    "sublinear": "keep ⌈{:.10g} √k⌉ of k on site",
    "cap": "keep at most {:.0f} on site",
}
_PEAK_HEADER = "strategy   telework rate  sent home     peak  final size  time at home  rule"


def configure(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("--layer", help="the layer that telework thins (default: workplace)")
    parser.add_argument("--target", type=float, metavar="R", help="the R to reach (default: 1)")
    parser.add_argument("--measure", metavar="NAME", help="the measure whose telework is sought")
    parser.add_argument(
        "--max-peak",
        metavar="[STAGE=]P",
        help="the share infectious that it must keep under, or the share in a stage, as in "
        "hospital=0.0005",
    )
    parser.add_argument(
        "--epsilon",
        type=float,
        help="with --max-peak: the share infectious at time 0 (default: the model's, or 0.001)",
    )
    parser.add_argument(
        "--start", choices=("uniform", "eigenvector"), help="with --max-peak: as for limit"
    )
    parser.add_argument(
        "--t-max", type=float, metavar="T", help="with --max-peak: look no further; imports need it"
    )
    parser.add_argument(
        "--draws", type=Path, metavar="F.csv", help="the draws of a fit, for a 95%% interval"
    )
    parser.add_argument(
        "--max-draws", type=count, metavar="N", help="default: 1000, or 40 with --max-peak"
    )
    parser.add_argument(
        "--cores", type=count, default=1, metavar="C", help="threads; results do not depend on it"
    )
    parser.add_argument(
        "--points", type=count, help="on each strategy's curve (default: 101, or 21 for a peak)"
    )
    parser.add_argument(
        "--outbreak-probability",
        action="store_true",
        help="add the chance of an outbreak to the curves and the JSON, as --plot does",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_out(parser, help="write the curves")
    add_plot(parser)


def run(arguments: argparse.Namespace) -> None:
    for_peak = arguments.measure is not None or arguments.max_peak is not None
    result = telework(
        model := Model.load(arguments.model),
        layer=arguments.layer,
        target=arguments.target,
        points=arguments.points if arguments.out or arguments.plot else 2,
        progress=True,
        outbreak_probability=arguments.outbreak_probability
        or bool(arguments.plot and not for_peak),
        measure=arguments.measure,
        max_peak=arguments.max_peak,
        epsilon=arguments.epsilon,
        start=arguments.start,
        t_max=arguments.t_max,
        draws=arguments.draws,
        max_draws=arguments.max_draws,
        cores=arguments.cores,
    )
    if arguments.out:
        write_table(result.curves, arguments.out)
    if arguments.plot:
        from epilayers.plots.studies import telework_curves
        from epilayers.plots.style import draw

        draw(telework_curves, result.curves, result.least, to=[arguments.plot])
    if arguments.json:
        least = json.loads(result.least.to_json(orient="records", double_precision=15))
        asked = {"layer": result.layer} | ({"measure": result.measure} if for_peak else {})
        asked |= {"stage": result.stage} if result.stage else {}
        print(json.dumps({**asked, "target": result.target, "least": least}, indent=2))
    else:
        # The answer is in the unit of the question.
        in_people = result.measure and float(arguments.max_peak.rpartition("=")[2]) >= 1
        print(describe(result, model.population if in_people else None))


def describe(result: Telework, population: int | None = None) -> str:
    lines = _of_peak(result, population) if result.measure else _of_reproduction(result)
    if "safe_rate" in result.least:
        lines.append(f"Over {result.least.draws.iloc[0]:,} draws, with 95% intervals:")
        lines += [f"{row.strategy:9}  {_of_draws(row)}" for row in result.least.itertuples()]
    return "\n".join(lines)


def _of_reproduction(result: Telework) -> list[str]:
    start, end = result.curves.iloc[0], result.curves.iloc[-1]
    lines = [f"Without telework R is {start.reproduction_number:.4f}, and {_alone(result)}"]
    if start.reproduction_number <= result.target:
        lines.append(f"That is at most {result.target:g} already.")
    elif not result.least.reached.any():
        lines.append(
            f"No telework reaches R = {result.target:g}: with everyone at home, R is still "
            f"{end.reproduction_number:.4f}."
        )
    else:
        lines.append(f"The least telework that brings R to {result.target:g} or below:")
        lines.append("strategy   telework rate  sent home       R  rule")
        lines += [
            f"{row.strategy:9}  {row.telework_rate:13.1%}  {row.sent_home:9.1%}  "
            f"{row.reproduction_number:6.4f}  {_rule(row.strategy, row.parameter)}"
            for row in result.least.itertuples()
        ]
    return lines


def _of_peak(result: Telework, population: int | None) -> list[str]:
    def amount(share: float, digits: int = 4) -> str:
        return f"{share * population:,.0f}" if population else f"{100 * share:.{digits}g}%"

    start, least, unit = result.curves.iloc[0], result.least, " people" if population else ""
    target = amount(result.target) + unit
    peak = f"the peak in {result.stage}" if result.stage else "the peak"
    lines = [
        f"With no telework in {result.measure!r} {peak} is {amount(start[result.bounded])}"
        f"{unit}, and {_alone(result)}"
    ]
    if least.reached.all() and not least.sent_home.any():
        return [*lines, f"That is at most {target} already."]
    rates = "rate of the others" if least.reached.any() else "telework"
    tried = pd.concat([result.curves, least])
    close = tried[tried[result.bounded] - tried.error <= result.target]
    unsure = close[close.strategy.isin(least.strategy[~least.reached]) & (close.error > 0)]
    verb = "is sure to keep" if len(unsure) else "keeps"
    for rows, title in (
        (least[least.reached], f"The least telework that keeps {peak} at or under {target}:"),
        (least[~least.reached], f"No {rates} {verb} it under {target}. The lowest that it can go:"),
    ):
        if len(rows):
            lines += [title, _PEAK_HEADER]
        lines += [
            f"{row.strategy:9}  {row.telework_rate:13.1%}  {row.sent_home:9.1%}  "
            f"{amount(size):>7}  {row.final_size:10.1%}  {row.time_at_home:12.4g}  "
            f"{_rule(row.strategy, row.parameter)}"
            for row, size in zip(rows.itertuples(), rows[result.bounded], strict=True)
        ]
    if (error := pd.concat([least, unsure]).error.max()) > 1e-3 * result.target:
        lines.append(
            f"Peaks under telework are known only to ±{amount(error, 2)}"
            f"{unit or ' of the population'}, and a smaller gain does not count. "
            "`epilayers simulate` can check a rate."
        )
    return lines


def _alone(result: Telework) -> str:
    share = f"{result.curves.telework_rate.iloc[0]:.1%}"
    if "members" not in result.curves:
        return f"{share} of people have no contact in {result.layer}."
    return (
        f"{share} of the members of {result.layer} have no contact in it.\nRates of telework are "
        f"shares of those members, who are {result.curves.members.iloc[0]:.1%} of people."
    )


def _of_draws(row: Any) -> str:
    failed = round((1 - row.reached_share) * row.draws)
    if row.median == math.inf:
        return f"telework cannot reach the target in {failed:,} of the {row.draws:,} draws"
    high = f"{row.high:.1%}" if row.high < math.inf else "out of reach"
    words = f"telework of {row.median:.1%}, between {row.low:.1%} and {high}; "
    if row.safe_rate == math.inf:
        return words + why_no_safe_rate(row.reached_share)
    words += f"{row.safe_rate:.1%} suffices in 95% of the draws"
    return words + (f"; in {failed:,} of the {row.draws:,} no rate is enough" if failed else "")


def _rule(strategy: str, parameter: float) -> str:
    """The parameter is the top of its step, so it is rounded down."""
    return _RULES[strategy].format(math.floor(parameter * 1e5 + 1e-6) / 1e5)
