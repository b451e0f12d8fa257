"""A model: its disease, its people, its layers and measures, and the model file."""

from epilayers.model.definition import Disease, Model, ModelEntry, ModelLike, as_model
from epilayers.model.layers import Layer, Overlap
from epilayers.model.measures import TELEWORK_LAYER, Measure
from epilayers.model.names import GENERAL, Name, Text
from epilayers.model.timing import Threshold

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
