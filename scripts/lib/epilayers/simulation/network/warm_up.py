"""Compile every kernel of the generalised network."""

from epilayers.model import Layer, Model
from epilayers.simulation.network.epidemic import run_on_network


def warm_up() -> None:
    model = Model(general_rate=1, recovery_rate=1, layers={"group": Layer(rate=1, sizes=[0, 1])})
    run_on_network(model, population=10, initial=1, seed=0)
