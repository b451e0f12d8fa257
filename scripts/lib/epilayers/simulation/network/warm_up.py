"""Compile the kernel that seats people."""

import numpy as np

from epilayers.model import Layer, Model
from epilayers.simulation.network.seating import draw_seating


def warm_up() -> None:
    model = Model(general_rate=1, recovery_rate=1, layers={"group": Layer(rate=1, sizes=[0, 1])})
    draw_seating(model, 10, np.zeros(1, np.uint64))
