"""Compile the kernels of the general event loop."""

from epilayers.model import Model
from epilayers.simulation.general.simulator import GeneralSimulator


def warm_up() -> None:
    GeneralSimulator(Model(general_rate=1, recovery_rate=1), 10, initial=1).summaries([0])
