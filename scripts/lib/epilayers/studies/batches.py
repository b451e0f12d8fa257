"""Some choices of a comparison, evaluated in one job and stored for the job that sums them up."""

import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from epilayers.comparison.evaluation import Evaluated, Evaluation
from epilayers.comparison.question import BASELINE, Choice, Question
from epilayers.model import Model
from epilayers.support.files import PathLike, atomic, write_text
from epilayers.support.sources import digest

_BAND = ["t", "median", "low", "high"]


class Entry(TypedDict):
    """A choice as plain data, which says all that sets it apart from the model."""

    variant: str
    changes: dict[str, Any]
    point: dict[str, Any]


def entry_of(question: Question, choice: Choice) -> Entry:
    variants = question.model_dump(mode="json", include={"variants": {choice.variant}})["variants"]
    point = {name: x if isinstance(x, float) else str(x) for name, x in choice.point}
    return {"variant": choice.variant, "changes": variants.get(choice.variant, {}), "point": point}


def key_of(entry: Entry) -> str:
    """The order of a variant's measures counts, and that of the swept numbers does not."""
    return digest((entry["variant"], entry["changes"], sorted(entry["point"].items())))


def list_path(result: PathLike) -> Path:
    """Where a batch lists its choices.

    The list is no output of the rule: Snakemake deletes those before it runs a job again.
    """
    return Path(result).with_suffix(".json")


def evaluate(
    model: Model,
    draws: list[Model],
    keys: Mapping[str, Any],
    entries: Sequence[Entry],
    path: PathLike,
) -> None:
    """``keys`` are those of the comparison that every choice shares."""
    write_text(json.dumps(entries), list_path(path))
    arrays: dict[str, Any] = {}
    for entry in entries:
        name, point = entry["variant"], entry["point"]
        variants = {} if name == BASELINE else {name: entry["changes"]}
        question = Question(model=model, variants=variants, **keys)
        found = Evaluation(question, draws).of(Choice(name, tuple(point.items())))
        arrays |= {f"{key_of(entry)}.{part}": x for part, x in _arrays(found).items()}
    with atomic(path) as scratch, scratch.open("wb") as file:
        np.savez_compressed(file, **arrays)


def read_batches(question: Question, paths: Iterable[PathLike]) -> dict[Choice, Evaluated]:
    """Each choice of the question, in its order. A batch may hold others too."""
    keys = {choice: key_of(entry_of(question, choice)) for choice in question.choices}
    wanted, found = set(keys.values()), {}
    for path in paths:
        with np.load(path) as arrays:
            for key in wanted & {name.partition(".")[0] for name in arrays}:
                found[key] = _evaluated(arrays, key)
    return {choice: found[key] for choice, key in keys.items()}


def _arrays(found: Evaluated) -> dict[str, Any]:
    """Every digit is kept, so that the tables equal those of ``compare``."""
    return {
        "outcomes": np.array(found.samples.columns.tolist()),
        "samples": found.samples.to_numpy(),
        "quantities": np.array(found.curves.quantity.tolist()),
        "curves": found.curves[_BAND].to_numpy(),
        "method": found.method,
        "noise": found.noise,
    }


def _evaluated(arrays: Mapping[str, Any], key: str) -> Evaluated:
    samples = pd.DataFrame(arrays[f"{key}.samples"], columns=arrays[f"{key}.outcomes"].tolist())
    curves = pd.DataFrame(arrays[f"{key}.curves"], columns=_BAND)
    curves.insert(1, "quantity", arrays[f"{key}.quantities"].tolist())
    return Evaluated(samples, curves, str(arrays[f"{key}.method"]), float(arrays[f"{key}.noise"]))
