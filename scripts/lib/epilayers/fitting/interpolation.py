"""A costly, smooth function at many nearby points, from a polynomial through a few of them.

The polynomial is used only if it predicts each point that it was fitted to from the others, and
only where it interpolates. Everything else is computed.
"""

import math
from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from epilayers.fitting.search import Work
from epilayers.support.arrays import Floats

_DEGREES = (2, 3, 4, 5)
_SPARE, _SPARE_SHARE = 4, 0.4  # points beyond a polynomial's terms: these, and this share of them


class _Polynomial(NamedTuple):
    degree: int
    inverse: Floats  # [term, point]: the least-squares solution
    values: Floats  # [point, output]


class Interpolation:
    """``function`` of a position depends only on these ``coordinates``, and may give None.

    ``allowed`` takes values [point, output] and gives the error that each output may have. The
    squares of the errors, as shares of that, may add up to 1 on average.
    """

    def __init__(
        self,
        function: Callable[[Floats], Floats | None],
        coordinates: list[int],
        allowed: Callable[[Floats], Floats],
        work: Work,
        unit: str,
    ) -> None:
        self._function, self._coordinates, self._allowed = function, coordinates, allowed
        self._work, self._unit = work, unit
        self._known: dict[bytes, Floats | None] = {}
        self._polynomial: _Polynomial | None = None
        self._frame: tuple[Floats, Floats] | None = None  # the first points' mean, and their axes

    def __call__(self, positions: Floats) -> list[Floats | None]:
        if self._frame is None and len(positions):
            self._fit(positions)
        found: dict[int, Floats | None] = {}
        if self._polynomial:
            degree, inverse, values = self._polynomial
            weights = self._terms(positions, degree) @ inverse
            # Beyond the points, the weights grow, and magnify the error.
            inside = np.flatnonzero((weights**2).sum(axis=1) < 2)
            found |= zip(
                inside.tolist(), values[0] + weights[inside] @ (values - values[0]), strict=True
            )
        rest = [row for row in range(len(positions)) if row not in found]
        found |= zip(rest, self._computed(positions[rest]), strict=True)
        return [found[row] for row in range(len(positions))]

    def _computed(self, positions: Floats) -> list[Floats | None]:
        keys = [each.tobytes() for each in positions[:, self._coordinates]]
        new = {key: x for key, x in zip(keys, positions, strict=True) if key not in self._known}
        self._known |= zip(
            new, self._work.map(self._function, new.values(), self._unit), strict=True
        )
        return [self._known[key] for key in keys]

    def _fit(self, positions: Floats) -> None:
        _, firsts = np.unique(positions[:, self._coordinates], True, axis=0)
        positions = positions[firsts]
        centre = positions[:, self._coordinates].mean(axis=0)
        _, spreads, axes = np.linalg.svd(positions[:, self._coordinates] - centre, False)
        self._frame = centre, axes.T * math.sqrt(len(positions)) / 2 / spreads.clip(1e-9)
        chosen: list[int] = []
        for degree in _DEGREES:
            terms = math.comb(len(centre) + degree, degree)
            if (count := terms + _SPARE + int(_SPARE_SHARE * terms)) >= len(positions):
                return
            design = self._terms(positions, degree)
            _add_points(design, chosen, count)
            computed = [each for each in self._computed(positions[chosen]) if each is not None]
            if len(computed) < count or not np.isfinite(values := np.array(computed)).all():
                return
            inverse = np.linalg.pinv(design[chosen]).astype(float)
            hat, changes = design[chosen] @ inverse, values - values[0]
            left_out = (changes - hat @ changes) / (1 - np.diag(hat)).clip(1e-9)[:, None]
            if ((left_out / self._allowed(values)) ** 2).sum(axis=1).mean() < 1:
                self._polynomial = _Polynomial(degree, inverse, values)
                return

    def _terms(self, positions: Floats, degree: int) -> Floats:
        assert self._frame
        centre, axes = self._frame
        scaled = np.pad(
            (positions[:, self._coordinates] - centre) @ axes, ((0, 0), (1, 0)), constant_values=1
        )
        products = list(combinations_with_replacement(range(scaled.shape[1]), degree))
        return scaled[:, products].prod(axis=2)


def _add_points(design: Floats, chosen: list[int], count: int) -> None:
    """One at a time, the row about which the chosen ones say least."""
    basis = np.linalg.qr(design)[0]
    spread = np.linalg.inv(basis[chosen].T @ basis[chosen] + 1e-6 * np.eye(basis.shape[1]))
    while len(chosen) < count:
        leverages = ((basis @ spread) * basis).sum(axis=1)
        leverages[chosen] = -1
        chosen.append(row := int(leverages.argmax()))
        step = spread @ basis[row]
        spread -= np.outer(step, step) / (1 + leverages[row])
