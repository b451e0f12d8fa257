"""Telework that keeps ⌈δ·k^q⌉ of k people on site, for every exponent q from 0 to 1.

The footprint paper compares q = 1 (linear) with q = ½ (sublinear), and notes that any q below 1
could be considered. The cap is q = 0.

Telework moves in steps, which fall differently for each q. To compare exponents at one share of
people at home, values are interpolated between the two steps around it.
"""

from bisect import bisect_left
from collections.abc import Callable, Mapping
from functools import cache

import numpy as np
import pandas as pd

from epilayers.exact.final_size import final_size
from epilayers.exact.reproduction import reproduction
from epilayers.model import TELEWORK_LAYER, Model
from epilayers.model.on_site import steps, with_telework
from epilayers.papers.claims import Claim
from epilayers.papers.parts import Parts
from epilayers.papers.verdicts import finding

EXPONENTS = tuple(step / 20 for step in range(21))
SHARES = (0.2, 0.3, 0.4)  # of people sent home


class _Steps:
    """The attainable steps of one exponent, from no telework to everyone at home."""

    def __init__(self, model: Model, exponent: float) -> None:
        self._model, self._exponent = model, exponent
        self._law = model.layers[TELEWORK_LAYER].sizes
        self.parameters = steps(self._law, exponent)[1]
        self.model = cache(self._teleworked)

    def _teleworked(self, step: int) -> Model:
        law = with_telework(self._law, self._exponent, self.parameters[step])
        return self._model.replace_layer(TELEWORK_LAYER, sizes=law)

    def sent_home(self, step: int) -> float:
        """Everyone who leaves adds one group."""
        return max(1 / self.model(step).layers[TELEWORK_LAYER].sizes.mean - 1 / self._law.mean, 0)

    def reproduction_number(self, step: int) -> float:
        return reproduction(self.model(step))[0]

    def reaching(self, rising: Callable[[int], float], level: float) -> list[int]:
        """The two steps between which ``rising`` reaches the level; none if it never does."""
        step = bisect_left(range(len(self.parameters)), level, key=rising)
        return [max(step - 1, 0), step] if step < len(self.parameters) else []


def exponent_tables(models: Mapping[str, Model]) -> Parts:
    """The least telework for R_I ≤ 1, if any is enough; and final sizes at equal shares."""
    least, sizes = [], []
    for scenario, model in models.items():
        for exponent in EXPONENTS:
            own, label = _Steps(model, exponent), {"scenario": scenario, "exponent": exponent}
            least.append(label | _least(own))
            sizes += [label | {"sent_home": x, "final_size": _final_size(own, x)} for x in SHARES]
    return {"": pd.DataFrame(least), "sizes": pd.DataFrame(sizes)}


def _least(own: _Steps) -> dict[str, float]:
    around = own.reaching(lambda step: -own.reproduction_number(step), -1)
    if not around:
        return dict.fromkeys(("parameter", "sent_home", "interpolated_sent_home"), np.nan)
    shares = [own.sent_home(step) for step in around]
    numbers = [own.reproduction_number(step) for step in around]
    return {
        "parameter": own.parameters[around[1]],
        "sent_home": shares[1],
        "interpolated_sent_home": float(np.interp(1, numbers[::-1], shares[::-1])),
    }


def _final_size(own: _Steps, share: float) -> float:
    if not (around := own.reaching(own.sent_home, share)):
        return np.nan
    sizes = [final_size(own.model(step)) for step in around]
    return float(np.interp(share, [own.sent_home(step) for step in around], sizes))


def exponent_finding(parts: Parts) -> Claim:
    sentences = []
    for scenario, rows in parts[""].dropna().groupby("scenario", sort=False):
        shares = rows.set_index("exponent").interpolated_sent_home
        sentences.append(
            f"In scenario {scenario}, R_I reaches 1 with the fewest people at home for "
            f"q = {shares.idxmin():g}: {shares.min():.1%}, against {shares[0.5]:.1%} for the "
            f"paper's q = ½ and {shares[1.0]:.1%} for linear telework."
        )
    sizes = (
        parts["sizes"]
        .dropna()
        .pivot(index=["scenario", "sent_home"], columns="exponent", values="final_size")
    )
    if len(sizes):
        sentences.append(
            f"At equal shares at home, no exponent lowers the final size by more than "
            f"{(sizes[0.5] - sizes.min(axis=1)).max():.1%} of N below that of q = ½, which itself "
            f"gains up to {(sizes[1.0] - sizes[0.5]).max():.1%} on linear."
        )
    return finding(
        "Which exponent makes the best telework strategy?",
        " ".join(sentences) or "Too few people can be sent home to tell.",
        "exact R_I and final size with ⌈δ·k^q⌉ of k people on site, interpolated between the "
        "attainable steps",
        "strategy_exponent",
    )
