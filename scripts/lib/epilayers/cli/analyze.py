"""``epilayers analyze``."""

import argparse
import json
from dataclasses import asdict

from epilayers.cli.options import add_model, count
from epilayers.exact.analysis import Analysis, analyze
from epilayers.model import Model


def configure(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--seed", type=count, default=0, help="of the values that are estimated (default: 0)"
    )


def run(arguments: argparse.Namespace) -> None:
    result = analyze(Model.load(arguments.model), seed=arguments.seed)
    print(json.dumps(asdict(result), indent=2) if arguments.json else describe(result))


def describe(result: Analysis) -> str:
    def value(number: float, error: float = 0.0) -> str:
        return f"{number:.6g}" + (f"  (estimate, standard error {error:.2g})" if error else "")

    rows = [
        (
            "reproduction_number",
            value(result.reproduction_number, result.reproduction_number_error),
        ),
        ("growth_rate", value(result.growth_rate, result.growth_rate_error)),
        (
            "final_size",
            "no formula for sublinear rates; `epilayers limit` gives it"
            if result.final_size is None
            else value(result.final_size),
        ),
        ("shares", ""),
        *((f"  {name}", value(share)) for name, share in result.shares.items()),
    ]
    width = max(len(label) for label, _ in rows)
    return "\n".join(f"{label:{width}}  {text}".rstrip() for label, text in rows)
