"""Saltelli's design: the points at which the model is evaluated."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import AfterValidator, Field

from epilayers.sensitivity.ranges import Range
from epilayers.support.arrays import Floats
from epilayers.support.files import PathLike, atomic
from epilayers.support.memory import require_memory
from epilayers.support.schema import Whole
from epilayers.support.seeds import derive_seed


def _power_of_two(count: int) -> int:
    if count.bit_count() != 1:
        above = 1 << count.bit_length()
        raise ValueError(
            f"is {count}; it must be a power of two, such as {above // 2} or {above}, as Sobol "
            "points are balanced only then"
        )
    return count


BaseSamples = Annotated[Whole, Field(ge=8, le=2**22), AfterValidator(_power_of_two)]


class Design(NamedTuple):
    """For each base sample, a block of points: A, then A with each input from B in turn, then (for
    second-order effects) B with each input from A in turn, then B.
    """

    names: tuple[str, ...]
    blocks: Floats  # [base sample, point of the block, input]

    @property
    def second_order(self) -> bool:
        return self.blocks.shape[1] > len(self.names) + 2

    def points(self, chunk: int = 0, chunks: int = 1) -> Floats:
        """[point, input], for one of ``chunks`` consecutive parts of the design."""
        return np.array_split(self.blocks.reshape(-1, len(self.names)), chunks)[chunk]

    def independent(self, values: Floats) -> Floats:
        """Of a value for each point, those at the points A and B: a plain sample of the box."""
        return values.reshape(self.blocks.shape[:2])[:, [0, -1]].ravel()

    def save(self, path: PathLike) -> None:
        with atomic(path) as scratch, scratch.open("wb") as file:
            np.savez(file, names=self.names, blocks=self.blocks)

    @classmethod
    def load(cls, path: PathLike) -> Self:
        with np.load(path) as file:
            return cls(tuple(file["names"].tolist()), file["blocks"])


def draw_design(
    ranges: Mapping[str, Range], base_samples: int, second_order: bool, seed: int
) -> Design:
    """Scrambled Sobol points. A smaller design of the same seed is the start of a larger one."""
    from SALib.sample.sobol import sample

    count = len(ranges)
    size = 8 * base_samples * (count * (1 + second_order) + 2) * count
    require_memory(3 * size, f"a design of {base_samples:,} base samples", "lower base_samples")
    points = sample(
        unit_problem(list(ranges)),
        base_samples,
        calc_second_order=second_order,
        seed=derive_seed(seed, "sobol", "design"),
    )
    for column, law in enumerate(ranges.values()):
        points[:, column] = law.quantile(points[:, column])
    return Design(tuple(ranges), points.reshape(base_samples, -1, count))


def unit_problem(names: Sequence[str]) -> dict[str, Any]:
    """SALib's description of the unit cube."""
    return {"num_vars": len(names), "names": list(names), "bounds": [[0.0, 1.0] for _ in names]}
