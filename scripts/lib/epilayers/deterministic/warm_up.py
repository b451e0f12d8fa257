"""Compile every kernel of the deterministic dynamics."""

from epilayers.deterministic.outcomes import limit_outcomes
from epilayers.model import Layer, Model


def warm_up() -> None:
    layers = {"group": Layer(rate=1, sizes=[0, 1])}
    limit_outcomes(Model(general_rate=2, recovery_rate=1, layers=layers), 0.01)
