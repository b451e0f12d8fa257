"""``epilayers analyze``."""

import argparse
import json
from dataclasses import asdict

from epilayers.cli.options import add_model, count
from epilayers.exact.analysis import Analysis, analyze
from epilayers.model import Model

_NUMBERS = (
    "reproduction_number",
    "basic_reproduction_number",
    "growth_rate",
    "outbreak_probability",
    "final_size",
    "critical_immunity",
)


def configure(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument(
        "--under",
        action="append",
        default=[],
        metavar="MEASURE",
        help="hold this measure in force for ever; may be repeated (default: none is in force)",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--seed", type=count, default=0, help="of the values that are estimated (default: 0)"
    )


def run(arguments: argparse.Namespace) -> None:
    result = analyze(Model.load(arguments.model), seed=arguments.seed, under=arguments.under)
    print(json.dumps(asdict(result), indent=2) if arguments.json else describe(result))


def describe(result: Analysis) -> str:
    def value(number: float, error: float | None = None) -> str:
        return f"{number:.6g}" + (f"  (estimate, standard error {error:.2g})" if error else "")

    fields = asdict(result)
    rows = [
        (name, fields["reasons"].get(name) or value(fields[name], fields.get(f"{name}_error")))
        for name in _NUMBERS
    ]
    if all(x == result.final_size for x in (result.entered or {}).values()):
        fields["entered"] = None  # it would only repeat the final size
    for name in ("shares", "attack_rates", "final_size_by_kind", "entered"):
        if fields[name]:
            errors = fields["attack_rate_errors"] if name == "attack_rates" else {}
            rows += [(name, "")]
            rows += [(f"  {key}", value(x, errors.get(key))) for key, x in fields[name].items()]
    width = max(len(label) for label, _ in rows)
    return "\n".join(f"{label:{width}}  {text}".rstrip() for label, text in rows)
