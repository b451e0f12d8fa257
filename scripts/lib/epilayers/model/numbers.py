"""A model's numbers by name, for the inputs of a Sobol analysis and the parameters of a fit."""

import itertools
import re
from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache
from numbers import Real
from typing import Any

from epilayers.model.by_name import spread
from epilayers.model.definition import SHORTHAND, Disease, Model
from epilayers.model.laws.beta_binomial import Mixture
from epilayers.model.laws.law import SizeLaw
from epilayers.model.measures import Measure
from epilayers.model.names import GENERAL, INFECTIOUS
from epilayers.model.reports import WEEKDAYS
from epilayers.model.timing import Threshold
from epilayers.support.errors import InputError

MODEL_KEYS = ("general_rate", *Disease.model_fields, "immune", "import_rate", "epsilon")
LAYER_KEYS = ("rate", "size_exponent")
SIZE_KEYS = ("mean", "variance", "weight")
_ABOUT_LAYERS = ", ".join(f"`LAYER.{key}`" for key in (*LAYER_KEYS, *SIZE_KEYS))
ABOUT_NAMES = (
    f"The names are {', '.join(f'`{key}`' for key in MODEL_KEYS)}; for each layer, "
    f"{_ABOUT_LAYERS}; and the path of any number of a stage, kind, measure or report, such as "
    "`ill.next.hospital`, `child.susceptibility` or `lockdown.scale.general`."
)

_SECTION = re.compile(r"^(layers|stages|kinds|measures|reports)\.")

Ends = Mapping[str, tuple[float, float]]  # by name, the least and the greatest value
Path = tuple[str, ...]  # the keys that lead to a number in a model file


def number_names(model: Model) -> list[str]:
    """Every name that ``with_numbers`` takes for this model."""
    return [_name(path) for path in _paths(model)]


def with_numbers(model: Model, values: Mapping[str, float]) -> Model:
    """The model with these values. It is not validated again: see ``check_numbers``."""
    changes: dict[str, Any] = {}
    moments: dict[str, dict[str, float]] = {}
    # A number for all kinds or routes comes before one for a single one.
    for path, value in sorted(zip(_located(model, values), values.values(), strict=True)):
        section, *rest = path
        if section == "layers" and rest[1] in SIZE_KEYS:
            moments.setdefault(rest[0], {})[rest[1]] = float(value)
        else:
            before = changes.get(section, getattr(model, section))
            changes[section] = _with(model, before, path, 1, float(value))
    for name, given in moments.items():
        if given.keys() - {"weight"}:
            layers, law = changes.get("layers", model.layers), model.layers[name].sizes
            layer = layers[name].model_copy(update={"sizes": _perturbed(law, **given)})
            changes["layers"] = {**layers, name: layer}
    return model.model_copy(update=changes)


def replaced(model: Model, values: Mapping[str, Any]) -> Model:
    """``with_numbers``, for values that a user gave."""
    for name, value in values.items():
        if not isinstance(value, Real) or isinstance(value, bool):
            raise InputError(f"{name} is {value!r}; it must be a number")
    check_numbers(model, {name: (value, value) for name, value in values.items()})
    return with_numbers(model, values)


def perturbed_layers(model: Model, names: Collection[str]) -> list[str]:
    """The layers whose size law these numbers move to a mean and a variance."""
    return [x for x in model.layers if f"{x}.mean" in names or f"{x}.variance" in names]


def check_numbers(model: Model, ends: Ends, kind: str = "number") -> None:
    """Raise ``InputError`` unless every point between these ends gives a valid model."""
    names, paths = number_names(model), dict(zip(ends, _located(model, ends, kind), strict=True))
    for name in (name for name in ends if names.count(name) > 1):
        raise InputError(
            f"{name!r} stands for two numbers; rename one of the things that they belong to"
        )
    for first, second in itertools.combinations(ends, 2):
        if (place := _place(paths[first])) and place == _place(paths[second]):
            raise InputError(f"{first} and {second} exclude each other; keep one")
    for layer in model.layers:
        _check_sizes(model, layer, ends)
    # The rules between numbers are linear, and oppose only a measure's start to its end.
    plain = [x for x in ends if not (paths[x][0] == "layers" and paths[x][2] in SIZE_KEYS)]
    starts = {name for name in plain if paths[name][::2][:2] == ("measures", "start")}
    for start, rest in itertools.product((0, 1), repeat=2) if starts else ((0, 0), (1, 1)):
        corner = {name: ends[name][start if name in starts else rest] for name in plain}
        try:
            Model(**with_numbers(model, corner).model_dump())
        except InputError as error:  # a number's name has no section before it
            raise InputError(_SECTION.sub("", str(error))) from None


def _name(path: Path) -> str:
    return ".".join(path if path[0] == "contacts" or len(path) == 1 else path[1:])


def _located(model: Model, names: Collection[str], noun: str = "number") -> list[Path]:
    found: list[Path] = []
    known = None
    for name in names:
        owner, _, key = name.rpartition(".")
        if not model.stages and name in MODEL_KEYS:  # the papers' numbers need no search
            found.append((name,))
        elif owner in model.layers and not model.kinds and key in (*LAYER_KEYS, *SIZE_KEYS):
            found.append(("layers", owner, key))
        elif name in (known := known or {_name(path): path for path in _paths(model)}):
            found.append(known[name])
        else:
            raise InputError(f"unknown {noun} {name!r}; the {noun}s are {', '.join(known)}")
    return found


def _paths(model: Model) -> Iterator[Path]:
    kinds, routes = list(model.kinds), [GENERAL, *model.layers]

    def by_name(path: Path, value: Any, names: list[str]) -> Iterator[Path]:
        yield from [] if isinstance(value, dict) else [path]
        yield from ((*path, name) for name in names)

    yield from ((key,) for key in MODEL_KEYS if not (model.stages and key in SHORTHAND))
    for name, layer in model.layers.items():
        yield from (("layers", name, key) for key in LAYER_KEYS)
        if not layer.compositions:
            yield from (("layers", name, key) for key in SIZE_KEYS)
            yield from by_name(("layers", name, "members"), layer.members, kinds)
    for name, stage in model.stages.items():
        if stage.mean is not None:
            yield from by_name(("stages", name, "mean"), stage.mean, kinds)
            yield "stages", name, "shape"
            yield from by_name(("stages", name, "infectivity"), stage.infectivity, routes)
        for later, chance in stage.next.items():
            yield from by_name(("stages", name, "next", later), chance, kinds)
    for name in kinds:
        yield from (("kinds", name, key) for key in ("susceptibility", "infectivity", "immune"))
        yield from (("contacts", name, other) for other in kinds if model.contacts)
    for name, report in model.reports.items():
        yield from (("reports", name, key) for key in ("reporting", "dispersion"))
        yield from (("reports", name, "delay", key) for key in ("mean", "shape") if report.delay)
        yield from (("reports", name, "weekdays", day) for day in WEEKDAYS if model.origin)
    gauges = list(dict.fromkeys([INFECTIOUS, *model.stages, *["latent"] * bool(model.latent_rate)]))
    for name, measure in model.measures.items():
        yield from (("measures", name, *keys) for keys in _measure_paths(measure, routes, gauges))


def _measure_paths(measure: Measure, routes: list[str], gauges: list[str]) -> Iterator[Path]:
    yield from (("scale", route) for route in routes)
    if isinstance(measure.vaccinate, float):
        yield ("vaccinate",)
    else:
        yield from (("vaccinate", key) for key in ("share", "over", "efficacy"))
    for key in ("start", "end"):
        yield from ((key,), *((key, gauge) for gauge in gauges))
    yield ("duration",)
    if measure.telework:
        yield from (("telework", key) for key in ("parameter", "rate", "exponent"))
    if measure.quarantine:
        yield from (("quarantine", key) for key in ("chance", "duration"))
        yield from (("quarantine", "scale", route) for route in routes)


# A number takes the place of what the model has for these other keys.
_DISPLACED: dict[Path, Path] = {
    ("end",): ("duration",),
    ("duration",): ("end",),
    ("telework", "parameter"): ("rate",),
    ("telework", "rate"): ("parameter",),
    ("telework", "exponent"): ("strategy",),
}


def _place(path: Path) -> Path | None:
    """What a measure's number sets, where several names would set the same."""
    if path[0] != "measures":
        return None
    if path[2] in ("start", "end", "duration"):
        return path[1], "start" if path[2] == "start" else "end"
    return (path[1], "amount") if path[2] == "telework" and path[3] != "exponent" else None


def _with(model: Model, old: Any, path: Path, depth: int, value: float) -> Any:
    """``old`` lies at ``path[:depth]``; return it with ``value`` at the end of the path."""
    if depth == len(path):
        return value
    key, in_measure = path[depth], path[0] == "measures"
    if in_measure and depth == 3 and path[2] in ("start", "end"):
        return Threshold(key, value)
    if isinstance(old, float):  # one number for all kinds or routes
        names = [GENERAL, *model.layers] if path[2] == "infectivity" else list(model.kinds)
        old = dict(zip(names, spread(old, names), strict=True))
    if isinstance(old, dict):
        return {**old, key: _with(model, old.get(key), path, depth + 1, value)}
    displaced = _DISPLACED.get(path[2 : depth + 1], ()) if in_measure else ()
    new = _with(model, getattr(old, key), path, depth + 1, value)
    return old.model_copy(update={**dict.fromkeys(displaced), key: new})


_mixture = lru_cache(maxsize=16)(Mixture)


@lru_cache(maxsize=256)  # most points of a block of a Sobol design share their laws
def _perturbed(
    law: SizeLaw, weight: float, mean: float | None = None, variance: float | None = None
) -> SizeLaw:
    return _mixture(law, weight).law(
        law.mean if mean is None else mean, law.variance if variance is None else variance
    )


def _check_sizes(model: Model, name: str, ends: Ends) -> None:
    for value in ends.get(f"{name}.weight", ()):
        if not 0 <= value < 1:
            raise InputError(f"{name}.weight is {value:g}; it must be at least 0 and below 1")
    if name in perturbed_layers(model, ends):
        _check_moments(model.layers[name].sizes, name, ends)
    elif len(set(ends.get(f"{name}.weight", ()))) > 1:
        raise InputError(f"{name}.weight needs {name}.mean or {name}.variance")


def _check_moments(law: SizeLaw, layer: str, ends: Ends) -> None:
    """The ends of the weight's range suffice: the reachable moments shrink along a line."""
    if f"{layer}.weight" not in ends:
        raise InputError(
            f"{layer}.weight is missing; it is the share of the model's own size law "
            "in the mixture that has the sampled mean and variance, such as 0.75"
        )
    for weight in ends[f"{layer}.weight"]:
        try:
            mixture = Mixture(law, weight)
        except InputError as error:
            raise InputError(f"{layer}: {error}") from None
        means = ends.get(f"{layer}.mean", (law.mean, law.mean))
        variances = ends.get(f"{layer}.variance", (law.variance, law.variance))
        for mean, variance in itertools.product(mixture.hardest_means(*means), variances):
            try:
                mixture.law(mean, variance)
            except InputError as error:
                raise InputError(
                    f"no size law has the {'corner' if mean in means else 'edge point'} "
                    f"{layer}.mean = {mean:g}, {layer}.variance = {variance:g}, "
                    f"{layer}.weight = {weight:g}: {error}. Narrow the ranges, or change the weight"
                ) from None
