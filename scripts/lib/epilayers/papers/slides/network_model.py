"""The generalised household-workplace model of the slides."""

from epilayers.model import Model, Overlap

HOUSEHOLD, WORKPLACE = "household", "workplace"


def generalised(model: Model, overlap: float, mean_degree: float | None) -> Model:
    """``model`` with housemates who work together, and workplaces that are random graphs."""
    return model.replace_layer(
        WORKPLACE, overlap=Overlap(layer=HOUSEHOLD, probability=overlap), mean_degree=mean_degree
    )
