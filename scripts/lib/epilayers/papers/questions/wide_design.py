"""The Sobol analysis again, with size laws that lie further and further apart.

At a ``spread`` of 1, the mean household size is uniform on 2 to 6 and the mean workplace size on 3
to 30, as in the footprint paper's set A. A smaller spread shrinks both ranges towards the French
means. Inputs are varied in groups, so that the size laws can be set against all the rates at once.
"""

from collections.abc import Collection, Mapping

import numpy as np

from epilayers.model import Model
from epilayers.model.laws.beta_binomial import Mixture
from epilayers.model.laws.bundled import bundled_law
from epilayers.model.laws.law import SizeLaw
from epilayers.model.laws.mixtures import variance_range
from epilayers.papers.slides.sobol_design import is_size_input
from epilayers.sensitivity.box import Box
from epilayers.sensitivity.design import Design, draw_design
from epilayers.sensitivity.evaluation import Evaluation
from epilayers.sensitivity.ranges import Range
from epilayers.support.arrays import Floats

SPREADS = (0.1, 0.25, 0.5, 0.75, 1.0)
# "sizes" is both size laws, and "rates" every other input. The other two are single inputs.
GROUPS = ("rates", "general_rate", "sizes", "household")
_WIDEST = {"household": (2, 6), "workplace": (3, 30)}
_FRENCH = {"household": bundled_law("france"), "workplace": bundled_law("ile-de-france")}
_LARGEST = {"household": 20, "workplace": 50}
_BETA_BINOMIAL = {name: Mixture(SizeLaw([1] * size), weight=0) for name, size in _LARGEST.items()}


def can_widen(box: Box) -> bool:
    """Whether the analysis has both layers, and some rate to set against their sizes."""
    return box.model.layers.keys() >= _WIDEST.keys() and not all(map(is_size_input, box.ranges))


def mean_range(layer: str, spread: float) -> tuple[float, float]:
    french, (low, high) = _FRENCH[layer].mean, _WIDEST[layer]
    return french + spread * (low - french), french + spread * (high - french)


def law_of_mean(layer: str, mean: float) -> SizeLaw:
    """A beta-binomial that is as dispersed as the French law.

    Households keep its coefficient of variation. Workplaces are held to 50 people, so they keep
    its share of the largest variance that their mean allows.
    """
    french = _FRENCH[layer]
    growth = (mean / french.mean) ** 2
    if layer == "workplace":
        growth = (
            variance_range(mean, french.largest)[1] / variance_range(french.mean, french.largest)[1]
        )
    return _BETA_BINOMIAL[layer].law(mean, french.variance * growth)


class WideBox(Box):
    """Its inputs are the rates. A point also names each layer's mean size, by the layer alone."""

    def model_at(self, point: Mapping[str, float]) -> Model:
        model = super().model_at({name: x for name, x in point.items() if name not in _WIDEST})
        layers = {
            name: model.layers[name].model_copy(update={"sizes": law_of_mean(name, point[name])})
            for name in _WIDEST
        }
        return model.model_copy(update={"layers": model.layers | layers})


def grouped_design(ranges: Mapping[str, Range], base_samples: int, seed: int) -> Design:
    """Saltelli's design over ``GROUPS``: A, then A with each group from B in turn, then B."""
    blocks = draw_design(ranges, base_samples, False, seed).blocks
    first, second = blocks[:, 0], blocks[:, -1]
    members = {"rates": ranges.keys() - _WIDEST.keys(), "sizes": _WIDEST.keys()}
    mixed = [
        np.where([name in members.get(group, [group]) for name in ranges], second, first)
        for group in GROUPS
    ]
    return Design(tuple(ranges), np.stack([first, *mixed, second], axis=1))


def evaluate(
    box: Box,
    spread: float,
    *,
    outputs: Collection[str],
    epsilon: float,
    tolerance: float,
    base_samples: int,
    seed: int,
) -> dict[str, Floats]:
    """Every spread uses the same Sobol points, so that the indices change smoothly with it."""
    rates = {name: entry for name, entry in box.inputs.items() if not is_size_input(name)}
    wide = WideBox(model=box.model, inputs=rates)
    ends = {name: mean_range(name, spread) for name in _WIDEST}
    ranges = wide.ranges | {
        name: Range.model_validate({"low": low, "high": high}) for name, (low, high) in ends.items()
    }
    design = grouped_design(ranges, base_samples, seed)
    return Evaluation(wide, outputs, epsilon, tolerance).at(design.names, design.points())
