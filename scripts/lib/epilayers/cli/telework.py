"""``epilayers telework``."""

import argparse
import json
import math

from epilayers.cli.options import add_model, add_out, add_plot, count
from epilayers.control.telework.curves import Telework, telework
from epilayers.model import Model
from epilayers.support.files import write_table

_RULES = {
    "linear": "keep ⌈{:.10g} k⌉ of k on site",
    "sublinear": "keep ⌈{:.10g} √k⌉ of k on site",
    "cap": "keep at most {:.0f} on site",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("--layer", help="the layer that telework thins (default: workplace)")
    parser.add_argument(
        "--target", type=float, default=1.0, metavar="R", help="the R to reach (default: 1)"
    )
    parser.add_argument(
        "--points", type=count, default=101, help="on each strategy's curve (default: 101)"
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
    result = telework(
        Model.load(arguments.model),
        layer=arguments.layer,
        target=arguments.target,
        points=arguments.points if arguments.out or arguments.plot else 2,
        progress=True,
        outbreak_probability=arguments.outbreak_probability or arguments.plot is not None,
    )
    if arguments.out:
        write_table(result.curves, arguments.out)
    if arguments.plot:
        from epilayers.plots.studies import telework_curves
        from epilayers.plots.style import draw

        draw(telework_curves, result.curves, result.least, to=[arguments.plot])
    if arguments.json:
        least = json.loads(result.least.to_json(orient="records", double_precision=15))
        print(
            json.dumps({"layer": result.layer, "target": result.target, "least": least}, indent=2)
        )
    else:
        print(describe(result))


def describe(result: Telework) -> str:
    start, end = result.curves.iloc[0], result.curves.iloc[-1]
    lines = [
        f"Without telework R is {start.reproduction_number:.4f}, and {start.telework_rate:.1%} of "
        f"people have no contact in {result.layer}."
    ]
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
    return "\n".join(lines)


def _rule(strategy: str, parameter: float) -> str:
    """The parameter is the top of its step, so it is rounded down."""
    return _RULES[strategy].format(math.floor(parameter * 1e5 + 1e-6) / 1e5)
