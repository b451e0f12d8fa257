"""Compile every kernel of the exact analysis."""

from epilayers.exact.analysis import analyze
from epilayers.model import Layer, Model


def warm_up() -> None:
    for shape in (1, 0.5):
        layers = {"group": Layer(rate=1, sizes=[0, 0, 1])}
        analyze(
            Model(
                general_rate=2, recovery_rate=1, infectious_shape=shape, layers=layers, immune=0.1
            )
        )
