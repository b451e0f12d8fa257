"""A model: its natural history, its layers and their size laws, and the model file."""

from epilayers.model.definition import (
    GENERAL,
    TELEWORK_LAYER,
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

__all__ = [
    "GENERAL",
    "TELEWORK_LAYER",
    "Disease",
    "Layer",
    "Model",
    "ModelEntry",
    "ModelLike",
    "Name",
    "Overlap",
    "Text",
    "as_model",
]
