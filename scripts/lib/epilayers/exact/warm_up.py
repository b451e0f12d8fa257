"""Compile every kernel of the exact analysis."""

from epilayers.exact.analysis import analyze
from epilayers.exact.reproduction import growth_rate
from epilayers.model import Layer, Model


def warm_up() -> None:
    layers = {"group": Layer(rate=1, sizes=[0, 0, 1])}
    model = Model(general_rate=2, recovery_rate=1, immune=0.1, layers=layers)
    analyze(model)
    analyze(model.replace(infectious_shape=0.5))
    growth_rate(model.replace(infectious_shape=1.5, general_rate=0.1))  # a steep decline
