"""The outputs that can be analysed, and the files that hold their values between jobs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, get_args

import numpy as np

from epilayers.support.arrays import Floats
from epilayers.support.files import PathLike, atomic

Output = Literal[
    "reproduction_number",
    "growth_rate",
    "final_size",
    "peak_size",
    "peak_time",
    "final_size_error",
    "peak_size_error",
]
OUTPUTS: tuple[str, ...] = get_args(Output)
FROM_LIMIT = ("final_size", "peak_size", "peak_time")
ERRORS = ("final_size_error", "peak_size_error")


def joined(chunks: Sequence[Mapping[str, Floats]]) -> dict[str, Floats]:
    """The outputs of consecutive parts of a design, as one."""
    return {name: np.concatenate([chunk[name] for chunk in chunks]) for name in chunks[0]}


def save_outputs(outputs: Mapping[str, Floats], path: PathLike) -> None:
    with atomic(path) as scratch, scratch.open("wb") as file:
        np.savez(file, **outputs)  # type: ignore[arg-type]


def load_outputs(paths: Iterable[PathLike]) -> dict[str, Floats]:
    chunks = []
    for path in paths:
        with np.load(path) as file:
            chunks.append(dict(file))
    return joined(chunks)
