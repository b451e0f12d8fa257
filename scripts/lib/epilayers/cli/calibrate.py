"""``epilayers calibrate``."""

import argparse
import logging
from pathlib import Path

from epilayers.cli.analyze import describe
from epilayers.control.calibration import calibrate
from epilayers.exact.analysis import analyze
from epilayers.model import Model
from epilayers.support.errors import InputError
from epilayers.support.yaml_files import read_yaml


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model", type=Path, metavar="MODEL", help="a model file, which may leave out contact rates"
    )
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument("--reproduction-number", type=float, metavar="R")
    target.add_argument("--growth-rate", type=float, metavar="r")
    target.add_argument("--doubling-time", type=float, metavar="T")
    parser.add_argument(
        "--share",
        type=_share,
        action="append",
        default=[],
        metavar="LAYER=FRACTION",
        help="of infections, once for each layer; general takes the rest",
    )
    parser.add_argument(
        "--best-fit", action="store_true", help="settle for the nearest model, by least squares"
    )
    parser.add_argument("--out", type=Path, metavar="F.yaml", help="default: standard output")


def run(arguments: argparse.Namespace) -> None:
    shares = dict(arguments.share)
    if len(shares) < len(arguments.share):
        raise InputError("--share names a layer twice; keep one")
    model = calibrate(
        _load_template(arguments.model),
        shares=shares,
        reproduction_number=arguments.reproduction_number,
        growth_rate=arguments.growth_rate,
        doubling_time=arguments.doubling_time,
        best_fit=arguments.best_fit,
    )
    if arguments.out:
        model.save(arguments.out)
    else:
        print(model.to_yaml(), end="")
    logging.getLogger("epilayers").info("The calibrated model has\n%s", describe(analyze(model)))


def _share(text: str) -> tuple[str, float]:
    name, _, fraction = text.rpartition("=")
    try:
        return name, float(fraction if name else "")
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form household=0.4") from None


def _load_template(path: Path) -> Model:
    values = {"general_rate": 0, **read_yaml(path)}
    if isinstance(layers := values.get("layers"), dict):
        values["layers"] = {
            name: {"rate": 0, **layer} if isinstance(layer, dict) else layer
            for name, layer in layers.items()
        }
    return Model.parse(values, path, folder=path.parent)
