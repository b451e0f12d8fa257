"""Compile every kernel of the limit."""

from epilayers.deterministic.ensemble.sampler import Sampler
from epilayers.deterministic.request import Request
from epilayers.deterministic.solution import solve
from epilayers.model import Layer, Model


def warm_up() -> None:
    layers = {"pairs": Layer(rate=1, sizes=[0, 1])}
    model = Model(general_rate=2, recovery_rate=1, layers=layers, immune=0.1)
    solution = solve(model, Request(epsilon=0.01, start="eigenvector", tolerance=1e-3))
    solution.trajectory.curve("i").falls_to(solution.trajectory.peak()[0] / 2)
    solve(model, Request(epsilon=0.01, method="edge-based", tolerance=1e-3))
    solve(model, Request(epsilon=0.01, start="simulated", population=500, runs=1))
    solve(model.replace(measures={"jab": {"vaccinate": 0.5}}), Request(epsilon=0.01))
    spell = {
        "start": 1,
        "duration": 1,
        "telework": {"layer": "pairs", "strategy": "cap", "rate": 1},
    }
    solve(model.replace(measures={"spell": spell}), Request(epsilon=0.01, tolerance=1e-3))
    moments = Request(epsilon=0.01, start="eigenvector", method="moments", tolerance=1e-3)
    solve(model.replace(latent_rate=1, measures={"jab": {"vaccinate": 0.5}}), moments)
    Sampler(model, 0.01, resolution=100, seed=0)
