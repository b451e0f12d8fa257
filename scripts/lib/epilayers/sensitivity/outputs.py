"""The outputs that can be analysed, and the files that hold their values between jobs."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from epilayers.model import Model
from epilayers.support.arrays import Floats
from epilayers.support.files import PathLike, atomic

FROM_FORMULAS = ("reproduction_number", "growth_rate")
FROM_LIMIT = ("final_size", "peak_size", "peak_time")
ERRORS = ("final_size_error", "peak_size_error")
OUTPUTS = (*FROM_FORMULAS, *FROM_LIMIT, *ERRORS)


def curves_of(model: Model) -> dict[str, str]:
    """The outputs by stage and kind. Each is the highest value of a curve of the limit."""
    arrays = model.arrays
    curves = {f"peak_{stage}": f"in_{stage}" for stage in arrays.disease.stages}
    curves |= {f"entered_{stage}": f"entered_{stage}" for stage in arrays.disease.stages}
    curves |= {f"final_size_{kind}": f"cumulative_{kind}" for kind in arrays.people.kinds}
    return {name: curve for name, curve in curves.items() if name not in OUTPUTS}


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
