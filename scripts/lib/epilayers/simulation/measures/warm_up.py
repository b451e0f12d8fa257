"""Compile every kernel of the simulator for measures and for the generalised network."""

from epilayers.model import Layer, Model
from epilayers.simulation.measures.simulator import MeasuresSimulator


def warm_up() -> None:
    model = Model(general_rate=1, recovery_rate=1, layers={"group": Layer(rate=1, sizes=[0, 1])})
    MeasuresSimulator(model, population=10, initial=1).summaries([0])
