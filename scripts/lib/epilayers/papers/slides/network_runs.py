"""Epidemics on the generalised network, against the limit of the plain model."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from epilayers.deterministic.api import limit
from epilayers.deterministic.outcomes import limit_outcomes
from epilayers.model import Model
from epilayers.papers.slides.network_model import generalised
from epilayers.simulation.api import simulate, trajectories
from epilayers.simulation.general.overlap import check_overlap
from epilayers.support.seeds import derive_seed

_OUTCOMES = ("final_size", "peak_size")


@dataclass(frozen=True)
class Experiment:
    """One disease on a grid of overlaps and mean degrees."""

    label: str
    model: Model
    overlaps: Sequence[float]
    mean_degrees: Sequence[float]
    population: int
    epsilon: float
    seed: int
    cores: int

    def __post_init__(self) -> None:
        check_overlap(generalised(self.model, max(self.overlaps), None))

    def errors(self, runs: int) -> pd.DataFrame:
        """The limit less the mean of all runs, as a fraction of N, with its standard error."""
        expected = dict(zip(_OUTCOMES, limit_outcomes(self.model, self._share), strict=False))
        rows = []
        for overlap, degree in itertools.product(self.overlaps, self.mean_degrees):
            table = simulate(**self._setting(overlap, degree), runs=runs)
            rows += [
                {
                    "disease": self.label,
                    "overlap": overlap,
                    "mean_degree": degree,
                    "outcome": outcome,
                    "limit": value,
                    "simulated": table[outcome].mean(),
                    "error": value - table[outcome].mean(),
                    "standard_error": table[outcome].sem(),
                }
                for outcome, value in expected.items()
            ]
        return pd.DataFrame(rows)

    def courses(self, runs: int, points: int) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The first runs at the corners of the grid, and the limit, until it has all but ended."""
        generation = sum(period.mean for period in self.model.history.periods)
        end = 2 * limit_outcomes(self.model, self._share)[2] + 4 * generation
        corners = itertools.product(
            sorted({min(self.mean_degrees), max(self.mean_degrees)}, reverse=True),
            sorted({min(self.overlaps), max(self.overlaps)}),
        )
        simulated = pd.concat(
            trajectories(
                **self._setting(overlap, degree), runs=runs, times=np.linspace(0, end, points)
            ).assign(disease=self.label, overlap=overlap, mean_degree=degree)
            for degree, overlap in corners
        )
        solved = limit(self.model, epsilon=self._share, t_max=end, points=points)
        return (
            simulated[["disease", "overlap", "mean_degree", "run", "t", "s", "i"]],
            solved.assign(disease=self.label)[["disease", "t", "s", "i"]],
        )

    @property
    def _initial(self) -> int:
        return round(self.epsilon * self.population)

    @property
    def _share(self) -> float:
        """ε, after the rounding to whole people."""
        return self._initial / self.population

    def _setting(self, overlap: float, degree: float) -> dict[str, Any]:
        return {
            "model": generalised(self.model, overlap, degree),
            "population": self.population,
            "initial": self._initial,
            "seed": derive_seed(self.seed, "network", self.label, overlap, degree),
            "cores": self.cores,
        }
