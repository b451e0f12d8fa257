"""Compile every kernel of the generalised network."""

from epilayers.model import Layer, Model
from epilayers.simulation.network.simulator import NetworkSimulator


def warm_up() -> None:
    model = Model(general_rate=1, recovery_rate=1, layers={"group": Layer(rate=1, sizes=[0, 1])})
    NetworkSimulator(model, population=10, initial=1).cases(0)
