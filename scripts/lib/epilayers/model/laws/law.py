"""The law of group sizes in one layer."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epilayers.support.arrays import Floats
from epilayers.support.bounds import MAX_GROUP_SIZE
from epilayers.support.errors import InputError


def _is_plain(weights: object) -> bool:
    if type(weights) is np.ndarray:
        return weights.ndim == 1 and weights.dtype.kind in "fiub"
    return isinstance(weights, list | tuple) and all(
        isinstance(weight, float) or (type(weight) is int and abs(weight) < 1e300)
        for weight in weights
    )


@dataclass(frozen=True, eq=False, init=False)
class SizeLaw:
    """The share of groups of size 1, 2, …, from weights in any unit.

    The weights are a list or an array that starts at size 1, a mapping by size or class, a pandas
    Series indexed by size or class, or a DataFrame such as ``epilayers.sizes`` returns.

    ``probabilities[k - 1]`` belongs to size k, and the last one is positive.
    """

    probabilities: Floats

    def __init__(self, weights: object) -> None:
        if isinstance(weights, SizeLaw):
            weights = weights.probabilities
        elif not _is_plain(weights):
            from epilayers.tables.sizes.given import weights_of

            weights = weights_of(weights)
        values = np.array(weights, dtype=float)
        for index in np.flatnonzero(~(np.isfinite(values) & (values >= 0)))[:1]:
            raise InputError(
                f"the weight of size {index + 1} is {values[index]}; it must be finite and at "
                "least 0"
            )
        if not values.any():
            raise InputError("the law is empty; at least one size must have a positive weight")
        # A law that is already normalised is kept to the bit, so that saving it loses nothing.
        if values.max() > 1 or abs(values.sum() - 1) > 1e-14:
            values /= values.max()
            values /= values.sum()
        values = values[: np.flatnonzero(values)[-1] + 1]
        if len(values) > MAX_GROUP_SIZE:
            raise InputError(f"the largest size is {len(values):,}; at most {MAX_GROUP_SIZE:,}")
        values.flags.writeable = False
        object.__setattr__(self, "probabilities", values)

    @property
    def largest(self) -> int:
        return len(self.probabilities)

    @property
    def sizes(self) -> Floats:
        return np.arange(1.0, self.largest + 1)

    @cached_property
    def mean(self) -> float:
        return float(np.sum(self.sizes * self.probabilities))

    @property
    def variance(self) -> float:
        return float(np.sum((self.sizes - self.mean) ** 2 * self.probabilities))

    @cached_property
    def size_biased(self) -> Floats:
        """The law of the size of a random person's group."""
        law = self.sizes * self.probabilities / self.mean
        law.flags.writeable = False
        return law

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SizeLaw) and np.array_equal(
            self.probabilities, other.probabilities
        )

    def __hash__(self) -> int:
        return hash(self.probabilities.tobytes())

    def __repr__(self) -> str:
        return f"<SizeLaw on 1…{self.largest}, mean {self.mean:.4g}, variance {self.variance:.4g}>"
