"""One small population, with and without overlap and thinning, laid out for drawing."""

import itertools

import numpy as np
import pandas as pd

from epilayers.model import Layer, Model
from epilayers.papers.slides.network_model import HOUSEHOLD, WORKPLACE, generalised
from epilayers.simulation.general.populations import draw_seating
from epilayers.support.arrays import Floats, Integers
from epilayers.support.seeds import derive_seed

_SPACING = 3.1  # between the centres of neighbouring workplaces, which have radius 1


def example_tables(
    workplaces: int, workplace_size: int, overlap: float, mean_degree: float, seed: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """People and links. All panels have the same households, and thinned ones the same graphs.

    The simulator stores no links, so those of a workplace are drawn here, from the same law.
    """
    layers = {
        HOUSEHOLD: Layer(rate=1, sizes="france"),
        WORKPLACE: Layer(rate=1, sizes=[0] * (workplace_size - 1) + [1]),
    }
    plain = Model(general_rate=1, recovery_rate=1, layers=layers)
    population, seed = workplaces * workplace_size, derive_seed(seed, "network", "examples")
    places = _places(workplaces, workplace_size)
    chances = np.random.default_rng(seed).random((population, population))
    degrees = dict.fromkeys([workplace_size - 1.0, min(mean_degree, workplace_size - 1.0)])

    people, links = [], []
    for degree, share in itertools.product(degrees, dict.fromkeys([0.0, overlap])):
        model = generalised(plain, share, degree)
        seating = draw_seating(model, population, np.array([seed], np.uint64))
        home, work = seating.group[:, seating.occupant[1]]  # by workplace seat
        people += [(share, degree, *row) for row in zip(home, work, *places.T, strict=True)]
        linked = chances < degree / (workplace_size - 1)
        kinds = {
            WORKPLACE: _pairs(work) & linked,
            HOUSEHOLD: _pairs(home) & ~_pairs(work),
            "both": _pairs(home) & _pairs(work),
        }
        for kind, pairs in kinds.items():
            links += [(share, degree, kind, *places[pair].ravel()) for pair in np.argwhere(pairs)]
    panel = ["overlap", "mean_degree"]
    return (
        pd.DataFrame(people, columns=[*panel, HOUSEHOLD, WORKPLACE, "x", "y"]),
        pd.DataFrame(links, columns=[*panel, "kind", "x", "y", "other_x", "other_y"]),
    )


def _pairs(groups: Integers) -> np.ndarray:
    return np.triu(groups[:, None] == groups, 1)


def _places(workplaces: int, size: int) -> Floats:
    """[seat, coordinate]: each workplace is a ring, and the rings stand in a ring."""
    turns = np.exp(2j * np.pi * (np.arange(workplaces) + 0.5) / workplaces)
    centres = -1j * turns * _SPACING / (2 * np.sin(np.pi / workplaces))
    places = (centres[:, None] + np.exp(2j * np.pi * np.arange(size) / size)).ravel()
    return np.column_stack([places.real, places.imag]).round(6) + 0.0
