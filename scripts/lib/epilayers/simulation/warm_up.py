"""Compile every kernel of the plain simulators."""

import numpy as np

from epilayers.model import Layer, Model
from epilayers.simulation.markov.simulator import MarkovSimulator
from epilayers.simulation.peak import find_peak
from epilayers.simulation.simulator import Simulator


def warm_up() -> None:
    layer = Layer(rate=1, sizes=[0, 1])
    model = Model(general_rate=1, recovery_rate=1, layers={"first": layer, "second": layer})
    Simulator(model, population=10, initial=1).summaries([0])
    MarkovSimulator(model, population=10, initial=1, record=True).cases(0)
    find_peak(np.ones(1), np.ones(2), 1)
