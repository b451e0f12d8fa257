"""The simulator for models with overlap or missing links."""

from epilayers.model import Model
from epilayers.simulation.measures.simulator import MeasuresSimulator


class NetworkSimulator(MeasuresSimulator):
    """It seats everyone in advance, whatever the model."""

    @staticmethod
    def _seats(model: Model) -> bool:
        return True
