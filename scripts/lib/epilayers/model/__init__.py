"""A model: its natural history, its layers and their size laws, and the model file."""

from epilayers.model.definition import (
    GENERAL,
    Disease,
    Layer,
    Model,
    ModelEntry,
    ModelLike,
    Name,
    Overlap,
    Text,
    as_model,
)
from epilayers.model.measures import TELEWORK_LAYER, Measure, Threshold

__all__ = [
    "GENERAL",
    "TELEWORK_LAYER",
    "Disease",
    "Layer",
    "Measure",
    "Model",
    "ModelEntry",
    "ModelLike",
    "Name",
    "Overlap",
    "Text",
    "Threshold",
    "as_model",
]
