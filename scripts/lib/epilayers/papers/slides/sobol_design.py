"""What the design of the sensitivity analysis sampled."""

import numpy as np
import pandas as pd

from epilayers.sensitivity.box import SIZE_KEYS, Box
from epilayers.sensitivity.design import Design

_BINS, _LAWS = 32, 64


def is_size_input(name: str) -> bool:
    return name.endswith(tuple(f".{key}" for key in SIZE_KEYS))


def input_table(box: Box, design: Design) -> pd.DataFrame:
    """A histogram of each input over the independent points."""
    rows = []
    for name, column in zip(design.names, design.points().T, strict=True):
        law = box.ranges[name]
        density, edges = np.histogram(
            design.independent(column), _BINS, (law.low, law.high), density=True
        )
        rows += [(name, *row) for row in zip(edges[:-1], edges[1:], density, strict=True)]
    return pd.DataFrame(rows, columns=["parameter", "low", "high", "density"])


def law_table(box: Box, design: Design) -> pd.DataFrame:
    """The size laws of the first base samples, from 1. Sample 0 is the reference law."""
    points = (dict(zip(design.names, row, strict=True)) for row in design.blocks[:_LAWS, 0])
    models = [box.model, *map(box.model_at, points)]
    rows = [
        (layer, sample, size, probability)
        for layer in box.perturbed_layers
        for sample, model in enumerate(models)
        for size, probability in enumerate(model.layers[layer].sizes.probabilities, start=1)
    ]
    return pd.DataFrame(rows, columns=["layer", "sample", "size", "probability"])
