"""The state of one epidemic."""

from typing import Any, NamedTuple

import numpy as np

from epilayers.kernels.calendar import Calendar
from epilayers.kernels.random import State
from epilayers.simulation.cases import Cases
from epilayers.simulation.network.links import Links
from epilayers.simulation.network.seating import People
from epilayers.simulation.population import Population
from epilayers.simulation.routes import ClockData
from epilayers.simulation.variates import VariateBuffer
from epilayers.support.arrays import Integers

PROGRESS = np.dtype(
    [
        ("cases", np.int64),
        ("reached", np.int64),  # the cases, and the immune whom a contact has reached
        ("tied", np.int64),  # the tied people who have not been reached
        ("reviewed", np.int64),  # the cases up to the last review
        ("current", np.int64),  # those of them who had not recovered
        ("infectious", np.int64),  # kept up between reviews only while they are counted
        ("rings", np.int64),
        ("epochs", np.int64),
        ("duration", float),  # the last recovery of the cases so far
    ]
)


class Run(NamedTuple):
    progress: Any  # one record of PROGRESS
    population: Population
    people: People
    links: Links
    calendar: Calendar
    data: ClockData
    buffer: VariateBuffer
    cases: Cases
    current: Integers  # the cases that had not recovered at the last review
    state: State


class Variant(NamedTuple):
    """What the event loop branches on. Where it is constant, the compiler drops the branches."""

    layers: int
    sublinear: bool | np.bool_
    counted: bool | np.bool_  # onsets and recoveries are events
    recorded: bool | np.bool_
    immune: bool | np.bool_
    seated: bool | np.bool_  # some people are tied to their seats
    thinned: bool | np.bool_  # some groups are random graphs
