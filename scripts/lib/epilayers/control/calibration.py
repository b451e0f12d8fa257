"""The rates that give R_I, R₀ or a growth rate, and each layer its share or its attack rate."""

import logging
import math
import numbers
import os
import reprlib
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from epilayers.control.rates import Unreachable, with_rates, with_share
from epilayers.control.search import Family, Target, basic_number, nearest
from epilayers.exact import reproduction as exact
from epilayers.exact.risk import obstacle
from epilayers.exact.routes import routes_of
from epilayers.model import GENERAL, Model, ModelLike, as_model
from epilayers.support.bounds import MAX_RATE, positive_number
from epilayers.support.errors import InputError
from epilayers.support.files import PathLike
from epilayers.support.yaml_files import read_yaml

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["calibrate", "with_share"]

ByLayer: TypeAlias = "Mapping[str, float] | pd.Series"

_ROUNDING = 0.005  # shares that were rounded to print may miss 1 by this much
_BEST_FIT = "or ask for the nearest model with --best-fit (best_fit=True in Python)"

_log = logging.getLogger("epilayers")


def calibrate(
    model: ModelLike,
    *,
    shares: "ByLayer | None" = None,
    attack_rates: "ByLayer | None" = None,
    reproduction_number: float | None = None,
    basic_reproduction_number: float | None = None,
    growth_rate: float | None = None,
    doubling_time: float | None = None,
    best_fit: bool = False,
) -> Model:
    """``model`` with the rates that give one of the four targets.

    Every layer is in ``shares`` or in ``attack_rates``; "general" takes the rest of the infections.
    All mean what ``analyze`` reports: the target and the shares hold at the model's ``immune``, and
    attack rates with nobody immune. A target out of reach is an error, unless ``best_fit`` asks for
    the nearest model by least squares.
    """
    model = _load_template(model) if isinstance(model, str | os.PathLike) else as_model(model)
    asked = reproduction_number, basic_reproduction_number, growth_rate, doubling_time
    target = _target(model, *asked)
    exact.warn_unless_plain(model)
    exact.warn_of_measures(model)
    exact.warn_of_waning(model)
    attacks = _fractions("attack_rates", attack_rates, list(model.layers))
    parts = _complete(model, _fractions("shares", shares, [GENERAL, *model.layers]), attacks)
    if basic_reproduction_number is not None:
        _require_basic_number(model, {**parts, **attacks})
    if immune := model.arrays.people.immune_share:
        _log.warning(
            "The target is met with %.4g%% immune. If it describes a population without immunity, "
            "calibrate without `immune`, and add that afterwards.",
            100 * immune,
        )
    try:
        family = Family(model, parts, attacks)
        return family.search(target) if reproduction_number is None else family.at(target.value)
    except Unreachable as error:
        if not best_fit:
            raise InputError(f"{error}, {_BEST_FIT}") from None
    return nearest(model, target, parts, attacks)


def _load_template(path: PathLike) -> Model:
    """A model file, which may leave out its contact rates."""
    values = {"general_rate": 0, **read_yaml(path)}
    if isinstance(layers := values.get("layers"), dict):
        values["layers"] = {
            name: {"rate": 0, **layer} if isinstance(layer, dict) else layer
            for name, layer in layers.items()
        }
    return Model.parse(values, path, folder=Path(path).parent)


def _target(
    model: Model, number: float | None, basic: float | None, rate: float | None, time: float | None
) -> Target:
    if sum(each is not None for each in (number, basic, rate, time)) != 1:
        raise InputError(
            "give one of reproduction_number, basic_reproduction_number, growth_rate and "
            "doubling_time"
        )
    if number is not None:
        number = positive_number("reproduction_number", number)
        return Target("reproduction number", number, lambda each: exact.reproduction(each)[0])
    if basic is not None:
        basic = positive_number("basic_reproduction_number", basic)
        return Target("basic reproduction number", basic, basic_number)
    if time is not None:
        rate = math.log(2) / positive_number("doubling_time", time)
    floor = -routes_of(model).decay_rate
    if not isinstance(rate, numbers.Real) or not floor < rate < MAX_RATE:
        raise InputError(
            f"growth_rate is {rate!r}; it must be finite and above {floor:.4g}, the decay of a "
            "lone case"
        )
    return Target("growth rate", float(rate), exact.growth_rate)


def _require_basic_number(model: Model, wanted: Mapping[str, float]) -> None:
    if reason := obstacle(with_rates(model, 1, [bool(wanted[name]) for name in model.layers])):
        raise InputError(
            f"basic_reproduction_number cannot be the target here ({reason}); give "
            "reproduction_number, growth_rate or doubling_time"
        )


def _fractions(key: str, given: "ByLayer | None", names: list[str]) -> dict[str, float]:
    if given is None:
        return {}
    if not hasattr(given, "items") or getattr(given, "ndim", 1) != 1:
        raise InputError(f"{key} is {reprlib.repr(given)}; it must be a dict or a Series, by layer")
    fractions: dict[str, float] = {}
    for name, value in given.items():
        if name not in names:
            there = ", ".join(names) or "none"
            raise InputError(f"{key}: no layer is called {name!r}; there are {there}")
        if name in fractions:
            raise InputError(f"{key}: {name} is there twice; keep one")
        if not isinstance(value, numbers.Real) or not 0 <= float(value) <= 1:
            raise InputError(f"{key}: {name} is {value!r}; it must be a fraction from 0 to 1")
        fractions[str(name)] = float(value)
    return fractions


def _complete(
    model: Model, shares: dict[str, float], attacks: Mapping[str, float]
) -> dict[str, float]:
    """The shares; with "general", unless layers with an attack rate make that depend on R."""
    for name in model.layers:
        if name in shares and name in attacks:
            raise InputError(f"{name} has both a share and an attack rate; keep one")
        if name not in shares and name not in attacks:
            raise InputError(
                f"shares: {name} is missing; every layer needs a share or an attack rate"
            )
    if attacks:
        if GENERAL in shares:
            raise InputError(
                f"shares: beside an attack rate, {GENERAL} takes the rest; leave it out"
            )
        if (total := sum(shares.values())) >= 1:
            raise InputError(
                f"shares: they sum to {total:.4g}; beside an attack rate they must sum to below 1"
            )
        return shares
    full = {GENERAL: max(round(1 - sum(shares.values()), 14), 0.0), **shares}
    if abs((total := sum(full.values())) - 1) > _ROUNDING:
        raise InputError(f"shares: they sum to {total:.4g}; they must sum to 1")
    for name in model.layers:
        if full[name] >= total:
            raise InputError(f"shares: {name} is 1; an epidemic needs a way out of its groups")
    return {name: full[name] / total for name in [GENERAL, *model.layers]}
