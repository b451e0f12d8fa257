"""The sets of random workplace laws."""

import json
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from epilayers.model.laws.law import SizeLaw
from epilayers.model.laws.mixtures import random_law, variance_range
from epilayers.support.files import PathLike, write_text
from epilayers.support.seeds import derive_seed

_GOLDEN = (math.sqrt(5) - 1) / 2


def law_set(
    name: str,
    seed: int,
    *,
    count: int,
    mean: Sequence[float],
    variance: Sequence[float],
    largest: int,
) -> list[SizeLaw]:
    """Means are evenly spaced. So are the variances, within what each mean allows.

    The golden ratio shuffles the variances, which spreads the laws evenly over both moments.
    """
    keys = np.append(np.arange(count - 1) * _GOLDEN % 1, 1)
    positions = np.linspace(0, 1, count)[keys.argsort().argsort()]
    laws = []
    for index, own_mean in enumerate(np.linspace(mean[0], mean[1], count)):
        low, high = np.clip(variance, *variance_range(own_mean, largest))
        own_variance = low + positions[index] * (high - low)
        laws.append(random_law(own_mean, own_variance, largest, derive_seed(seed, name, index)))
    return laws


def save_laws(laws: Iterable[SizeLaw], path: PathLike) -> None:
    write_text(json.dumps([law.probabilities.tolist() for law in laws]), path)


def load_sets(paths: Iterable[PathLike]) -> dict[str, list[SizeLaw]]:
    """The laws of each file, under its stem."""
    files = map(Path, paths)
    return {file.stem: list(map(SizeLaw, json.loads(file.read_bytes()))) for file in files}
