"""A model with uncertain inputs, and the model that stands at each point of their box."""

import itertools
from collections.abc import Mapping
from functools import lru_cache
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from epilayers.model import Disease, Model, ModelEntry
from epilayers.model.laws.beta_binomial import Mixture
from epilayers.model.laws.law import SizeLaw
from epilayers.sensitivity.ranges import Input, Range
from epilayers.support.errors import InputError
from epilayers.support.schema import Schema

MODEL_KEYS = ("general_rate", *Disease.model_fields, "immune")
LAYER_KEYS = ("rate", "size_exponent")
SIZE_KEYS = ("mean", "variance", "weight")


def _without_nulls(inputs: dict[str, Range | None]) -> dict[str, Range | None]:
    return {name: entry for name, entry in inputs.items() if entry is not None}


_mixture = lru_cache(maxsize=16)(Mixture)


@lru_cache(maxsize=256)  # most points of a block of the design share their laws
def _perturbed(law: SizeLaw, mean: float | None, variance: float | None, weight: float) -> SizeLaw:
    return _mixture(law, weight).law(
        law.mean if mean is None else mean, law.variance if variance is None else variance
    )


class Box(Schema):
    """Every point of a box is a valid model: that is checked when the box is made."""

    model: ModelEntry = Field(
        description="The natural history, the reference size laws, and each value that is no "
        "input, as the keys of a model file or its path."
    )
    inputs: Annotated[dict[str, Input | None], AfterValidator(_without_nulls)] = Field(
        description="By name: a range, a fixed number, or null to keep the model's value. The "
        f"names are {', '.join(f'`{key}`' for key in MODEL_KEYS)} and, for each layer, "
        "`LAYER.rate`, `LAYER.size_exponent`, `LAYER.mean`, `LAYER.variance` and `LAYER.weight`."
    )

    @property
    def ranges(self) -> dict[str, Range]:
        """The inputs that vary."""
        return {name: entry for name, entry in self.inputs.items() if entry and entry.varies}

    @property
    def perturbed_layers(self) -> list[str]:
        """The layers whose size law is moved to a mean and a variance."""
        return [
            layer
            for layer in self.model.layers
            if f"{layer}.mean" in self.inputs or f"{layer}.variance" in self.inputs
        ]

    def model_at(self, point: Mapping[str, float]) -> Model:
        """The plain model for these values of the inputs that vary. It is not validated again."""
        values = {**{name: entry.low for name, entry in self.inputs.items() if entry}, **point}
        layers = {
            name: layer.model_copy(
                update={
                    **{key: values.get(f"{name}.{key}", getattr(layer, key)) for key in LAYER_KEYS},
                    "sizes": self._law_at(name, values),
                    "mean_degree": None,
                    "overlap": None,
                }
            )
            for name, layer in self.model.layers.items()
        }
        changes = {key: values[key] for key in MODEL_KEYS if key in values}
        return self.model.model_copy(update={**changes, "layers": layers})

    def _law_at(self, layer: str, values: Mapping[str, float]) -> SizeLaw:
        law = self.model.layers[layer].sizes
        if layer not in self.perturbed_layers:
            return law
        mean, variance = values.get(f"{layer}.mean"), values.get(f"{layer}.variance")
        return _perturbed(law, mean, variance, values[f"{layer}.weight"])

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in self.inputs:
            self._check_ends(name)
        if not self.ranges:
            raise ValueError("inputs: nothing varies; give at least one input a range")
        for layer in self.model.layers:
            if layer in self.perturbed_layers:
                self._check_corners(layer)
            elif f"{layer}.weight" in self.ranges:
                raise ValueError(f"inputs: {layer}.weight needs {layer}.mean or {layer}.variance")
        return self

    def _ends(self, name: str, otherwise: float = 0.0) -> tuple[float, float]:
        entry = self.inputs.get(name)
        return (entry.low, entry.high) if entry else (otherwise, otherwise)

    def _check_ends(self, name: str) -> None:
        layer_keys = itertools.product(self.model.layers, (*LAYER_KEYS, *SIZE_KEYS))
        names = [*MODEL_KEYS, *map(".".join, layer_keys)]
        if name not in names:
            raise ValueError(f"inputs: unknown input {name!r}; the inputs are {', '.join(names)}")
        layer, _, key = name.rpartition(".")
        # A latent shape may go with a latency that only the inputs give.
        gives_latency = key == "latent_shape" and "latent_rate" in self.inputs
        latency = {"latent_rate": 1.0} if gives_latency else {}
        for value in self._ends(name):
            try:
                if not layer:
                    self.model.replace(**{**latency, key: value})
                elif key in LAYER_KEYS:
                    self.model.layers[layer].replace(**{key: value})
                elif key == "weight" and not 0 <= value < 1:
                    raise InputError(f"weight is {value:g}; it must be at least 0 and below 1")
            except InputError as error:
                raise ValueError(f"inputs: {layer}{'.' if layer else ''}{error}") from None

    def _check_corners(self, layer: str) -> None:
        """The ends of the weight's range suffice: the reachable moments shrink along a line."""
        if f"{layer}.weight" not in self.inputs:
            raise ValueError(
                f"inputs: {layer}.weight is missing; it is the share of the model's own size law "
                "in the mixture that has the sampled mean and variance, such as 0.75"
            )
        law = self.model.layers[layer].sizes
        for weight in self._ends(f"{layer}.weight"):
            try:
                mixture = Mixture(law, weight)
            except InputError as error:
                raise ValueError(f"inputs: {layer}: {error}") from None
            ends = self._ends(f"{layer}.mean", law.mean)
            variances = self._ends(f"{layer}.variance", law.variance)
            for mean, variance in itertools.product(mixture.hardest_means(*ends), variances):
                try:
                    mixture.law(mean, variance)
                except InputError as error:
                    raise ValueError(
                        f"inputs: no size law has the {'corner' if mean in ends else 'edge point'} "
                        f"{layer}.mean = {mean:g}, {layer}.variance = {variance:g}, "
                        f"{layer}.weight = {weight:g}: {error}. Narrow the ranges, or change the "
                        "weight"
                    ) from None
