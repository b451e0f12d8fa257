"""A model's numbers by name, as the inputs of a Sobol analysis and the parameters of a fit."""

import itertools
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import Any

from epilayers.model.definition import GENERAL, Disease, Model
from epilayers.model.laws.beta_binomial import Mixture
from epilayers.model.laws.law import SizeLaw
from epilayers.model.measures import Measure, Threshold
from epilayers.support.errors import InputError

MODEL_KEYS = ("general_rate", *Disease.model_fields, "immune")
LAYER_KEYS = ("rate", "size_exponent")
SIZE_KEYS = ("mean", "variance", "weight")
# Of each group, one can be set. It takes the place of what the model has there.
_RIVALS = (
    ("start", "start.infectious"),
    ("end", "end.infectious", "duration"),
    ("telework.parameter", "telework.rate"),
)
_ABOUT_LAYERS = ", ".join(f"`LAYER.{key}`" for key in (*LAYER_KEYS, *SIZE_KEYS))
_ABOUT_MEASURES = ", ".join(
    f"`NAME.{key}`" for key in ("scale.ROUTE", "vaccinate", *itertools.chain(*_RIVALS))
)
ABOUT_NAMES = (
    f"The names are {', '.join(f'`{key}`' for key in MODEL_KEYS)}; for each layer, "
    f"{_ABOUT_LAYERS}; and for each measure, {_ABOUT_MEASURES}."
)

Ends = Mapping[str, tuple[float, float]]  # by name, the least and the greatest value


def number_names(model: Model) -> list[str]:
    """Every name that ``with_numbers`` takes for this model."""
    names = [*MODEL_KEYS]
    names += [f"{layer}.{key}" for layer in model.layers for key in (*LAYER_KEYS, *SIZE_KEYS)]
    for name, measure in model.measures.items():
        names += [f"{name}.{key}" for key in _measure_keys(model, measure)]
    return names


def with_numbers(model: Model, values: Mapping[str, float]) -> Model:
    """The model with these values. It is not validated again: see ``check_numbers``."""
    left = {name: float(value) for name, value in values.items()}

    def taken(owner: str, keys: Iterable[str]) -> dict[str, float]:
        return {key: left.pop(f"{owner}.{key}") for key in keys if f"{owner}.{key}" in left}

    layers = {}
    for name, layer in model.layers.items():
        changes: dict[str, Any] = taken(name, LAYER_KEYS)
        moments = taken(name, SIZE_KEYS)
        if moments.keys() - {"weight"}:
            changes["sizes"] = _perturbed(layer.sizes, **moments)
        layers[name] = layer.model_copy(update=changes) if changes else layer
    measures = {
        name: _measure_with(measure, taken(name, _measure_keys(model, measure)))
        for name, measure in model.measures.items()
    }
    for name in left.keys() - MODEL_KEYS:
        raise InputError(_unknown(name, number_names(model), "number"))
    return model.model_copy(update={**left, "layers": layers, "measures": measures})


def perturbed_layers(model: Model, names: Collection[str]) -> list[str]:
    """The layers whose size law these numbers move to a mean and a variance."""
    return [x for x in model.layers if f"{x}.mean" in names or f"{x}.variance" in names]


def check_numbers(model: Model, ends: Ends, kind: str = "number") -> None:
    """Raise ``InputError`` unless every point between these ends gives a valid model."""
    names = number_names(model)
    for name in ends:
        if name not in names:
            raise InputError(_unknown(name, names, kind))
        if names.count(name) > 1:
            raise InputError(f"{name!r} stands for two numbers; rename the layer or the measure")
    for key in (key for key in MODEL_KEYS if key in ends):
        # A latent shape may go with a latency that only these numbers give.
        latency = {"latent_rate": 1.0} if key == "latent_shape" and "latent_rate" in ends else {}
        for value in ends[key]:
            model.replace(**{**latency, key: value})
    for layer in model.layers:
        _check_layer(model, layer, ends)
    for measure in model.measures:
        _check_measure(model, measure, ends)


def _unknown(name: str, names: list[str], kind: str) -> str:
    return f"unknown {kind} {name!r}; the {kind}s are {', '.join(names)}"


_mixture = lru_cache(maxsize=16)(Mixture)


@lru_cache(maxsize=256)  # most points of a block of a Sobol design share their laws
def _perturbed(
    law: SizeLaw, weight: float, mean: float | None = None, variance: float | None = None
) -> SizeLaw:
    return _mixture(law, weight).law(
        law.mean if mean is None else mean, law.variance if variance is None else variance
    )


def _measure_keys(model: Model, measure: Measure) -> list[str]:
    scales = (f"scale.{route}" for route in (GENERAL, *model.layers))
    starts, ends, telework = _RIVALS
    return [*scales, "vaccinate", *starts, *ends, *(telework if measure.telework else ())]


def _measure_with(measure: Measure, values: Mapping[str, float]) -> Measure:
    changes: dict[str, Any] = {}
    for name, value in values.items():
        key, _, part = name.partition(".")
        if key == "scale":
            changes[key] = {**changes.get(key, measure.scale), part: value}
        elif key == "telework" and measure.telework:
            chosen = {"parameter": None, "rate": None, part: value}
            changes[key] = measure.telework.model_copy(update=chosen)
        else:
            changes |= {"end": None, "duration": None} if name in _RIVALS[1] else {}
            changes[key] = Threshold.model_construct(infectious=value) if part else value
    return measure.model_copy(update=changes) if changes else measure


def _check_measure(model: Model, name: str, ends: Ends) -> None:
    """The rules between a measure's numbers are linear, so the corners suffice."""
    measure = model.measures[name]
    given = {k: ends[f"{name}.{k}"] for k in _measure_keys(model, measure) if f"{name}.{k}" in ends}
    for rivals in _RIVALS:
        if len(both := [f"{name}.{key}" for key in rivals if key in given]) > 1:
            raise InputError(f"{' and '.join(both)} exclude each other; keep one")
    for start, rest in itertools.product((0, 1), repeat=2):
        corner = {k: float(pair[start if k in _RIVALS[0] else rest]) for k, pair in given.items()}
        Measure.parse(_measure_with(measure, corner).model_dump(), name)


def _check_layer(model: Model, name: str, ends: Ends) -> None:
    for key in (*LAYER_KEYS, "weight"):
        for value in ends.get(f"{name}.{key}", ()):
            try:
                if key in LAYER_KEYS:
                    model.layers[name].replace(**{key: value})
                elif not 0 <= value < 1:
                    raise InputError(f"weight is {value:g}; it must be at least 0 and below 1")
            except InputError as error:
                raise InputError(f"{name}.{error}") from None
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
