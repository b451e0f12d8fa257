"""The analysis of an evaluated design."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epilayers.sensitivity.design import Design
from epilayers.sensitivity.indices import Indices, sobol_indices, warn_of_missing
from epilayers.sensitivity.outputs import FROM_FORMULAS
from epilayers.sensitivity.settings import Bootstrap
from epilayers.support.arrays import Floats
from epilayers.support.display import Displayed

_FEWEST_SAMPLES = 32

_log = logging.getLogger("epilayers")


@dataclass(frozen=True)
class Sensitivity(Indices, Displayed):
    no_epidemic_share: float  # of the independent points of the design: those with R_I ≤ 1
    samples: pd.DataFrame  # those points, a column for each input that varies and each output


@dataclass(frozen=True)
class EvaluatedDesign:
    design: Design
    values: Mapping[str, Floats]  # of an ``Evaluation``, at all the points of the design
    outputs: Sequence[str]
    tolerance: float  # of that evaluation
    bootstrap: Bootstrap
    seed: int

    def result(self) -> Sensitivity:
        design, indices = self.design, self._indices(len(self.design.blocks))
        warn_of_missing(indices)
        columns = {**dict(zip(design.names, design.points().T, strict=True)), **self.values}
        samples = pd.DataFrame({name: design.independent(each) for name, each in columns.items()})
        share = float(np.mean(samples["reproduction_number"] <= 1))
        if share > 0:
            _log.info("%.3g%% of the samples have no epidemic; they are kept.", 100 * share)
        shown = samples[[*design.names, *self.outputs]]
        return Sensitivity(**vars(indices), no_epidemic_share=share, samples=shown)

    def convergence(self, whole: Indices) -> pd.DataFrame:
        """The effects of the ``whole`` design, of its first half, its first quarter and so on."""
        count = len(self.design.blocks)
        tables, fewest = {count: whole.effects}, min(_FEWEST_SAMPLES, count // 2)
        while (count := count // 2) >= fewest:
            tables[count] = self._indices(count).effects
        table = pd.concat(dict(sorted(tables.items())), names=["base_samples", None])
        return table.reset_index("base_samples").reset_index(drop=True)

    def _indices(self, base_samples: int) -> Indices:
        design = Design(self.design.names, self.design.blocks[:base_samples])
        values = {name: self.values[name][: len(design.points())] for name in self.outputs}
        # The solver's own error must not pass for a variation.
        resolutions = {
            name: self.tolerance * float(self.values[name.removesuffix("_error")].mean())
            for name in self.outputs
            if name not in FROM_FORMULAS
        }
        return sobol_indices(design, values, self.bootstrap, self.seed, resolutions)
