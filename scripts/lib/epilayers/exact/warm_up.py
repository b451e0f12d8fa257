"""Compile every kernel of the exact analysis."""

from epilayers.exact.analysis import analyze
from epilayers.exact.reproduction import growth_rate
from epilayers.model import Layer, Model


def warm_up() -> None:
    layers = {"group": Layer(rate=1, sizes=[0, 0, 1])}
    stages = {"a": {"mean": 1, "infectivity": 1, "next": "b"}, "b": {"mean": 1, "infectivity": 2}}
    analyze(Model(general_rate=2, stages=stages, immune=0.1, layers=layers))
    growth_rate(Model(general_rate=2, recovery_rate=1, infectious_shape=0.5, layers=layers))
