"""``epilayers calibrate``."""

import argparse
import logging
from pathlib import Path

from epilayers.cli.analyze import describe
from epilayers.cli.options import emit_text
from epilayers.control.calibration import calibrate
from epilayers.exact.analysis import analyze
from epilayers.support.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model", type=Path, metavar="MODEL", help="a model file, which may leave out contact rates"
    )
    target = parser.add_mutually_exclusive_group(required=True)
    at_immunity = "at the model's immunity"
    target.add_argument(
        "--reproduction-number", type=float, metavar="R", help=f"R_I, {at_immunity}"
    )
    target.add_argument(
        "--basic-reproduction-number",
        "--r0",
        type=float,
        metavar="R0",
        help=f"by generations, {at_immunity}",
    )
    target.add_argument("--growth-rate", type=float, metavar="r", help=at_immunity)
    target.add_argument("--doubling-time", type=float, metavar="T", help=at_immunity)
    for flag, meaning in (
        (
            "--share",
            "of infections; each layer needs this or an attack rate, and general takes the rest",
        ),
        (
            "--attack-rate",
            "the share of a case's fellow members whom it reaches, with nobody immune",
        ),
    ):
        parser.add_argument(
            flag,
            type=_fraction,
            action="append",
            default=[],
            metavar="LAYER=FRACTION",
            help=meaning,
        )
    parser.add_argument(
        "--best-fit", action="store_true", help="settle for the nearest model, by least squares"
    )
    parser.add_argument("--out", type=Path, metavar="F.yaml", help="default: standard output")


def run(arguments: argparse.Namespace) -> None:
    model = calibrate(
        arguments.model,
        shares=_by_layer("--share", arguments.share),
        attack_rates=_by_layer("--attack-rate", arguments.attack_rate),
        basic_reproduction_number=arguments.basic_reproduction_number,
        reproduction_number=arguments.reproduction_number,
        growth_rate=arguments.growth_rate,
        doubling_time=arguments.doubling_time,
        best_fit=arguments.best_fit,
    )
    if arguments.out:
        model.save(arguments.out)
    else:
        emit_text(model.to_yaml())
    found = analyze(model.replace(measures={}))
    logging.getLogger("epilayers").info("The calibrated model has\n%s", describe(found))


def _by_layer(flag: str, pairs: list[tuple[str, float]]) -> dict[str, float]:
    if len(dict(pairs)) < len(pairs):
        raise InputError(f"{flag} names a layer twice; keep one")
    return dict(pairs)


def _fraction(text: str) -> tuple[str, float]:
    name, _, fraction = text.rpartition("=")
    try:
        return name, float(fraction if name else "")
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form household=0.4") from None
