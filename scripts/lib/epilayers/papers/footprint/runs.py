"""Runs of many models, each from one case."""

from collections.abc import Iterable

import numpy as np

from epilayers.model import Model
from epilayers.papers.footprint.settings import Label
from epilayers.simulation.replicates import Replicates
from epilayers.simulation.summary import summary_columns
from epilayers.support.files import PathLike, atomic
from epilayers.support.seeds import derive_seed
from epilayers.support.threads import ordered_map

Columns = dict[str, np.ndarray]


def run_settings(
    models: Iterable[tuple[Label, Model]], population: int, runs: int, seed: int, cores: int = 1
) -> Columns:
    """A row per run, with its label. A model's runs depend on the seed and its label alone."""

    def run(setting: tuple[Label, Model]) -> Columns:
        label, model = setting
        replicates = Replicates(model, population, runs, seed=derive_seed(seed, *label))
        labels = {key: np.full(runs, value) for key, value in label._asdict().items()}
        return labels | summary_columns(replicates)

    parts = ordered_map(run, models, cores)
    return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}


def save_columns(columns: Columns, path: PathLike) -> None:
    """As .npz, which spares the many simulation jobs the import of pandas."""
    with atomic(path) as scratch, scratch.open("wb") as file:
        np.savez(file, allow_pickle=False, **columns)
