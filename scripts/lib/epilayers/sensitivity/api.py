"""A whole sensitivity analysis in one call."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from epilayers.exact.reproduction import warn_unless_plain
from epilayers.model import Model, ModelLike, as_model
from epilayers.sensitivity.design import draw_design
from epilayers.sensitivity.evaluation import Evaluation
from epilayers.sensitivity.outputs import ERRORS, OUTPUTS, joined
from epilayers.sensitivity.result import EvaluatedDesign, Sensitivity
from epilayers.sensitivity.settings import Settings
from epilayers.support.arrays import Floats
from epilayers.support.bounds import MAX_CORES, MAX_SEED, whole_number
from epilayers.support.errors import InputError
from epilayers.support.progress import counter
from epilayers.support.threads import ordered_map

_CHUNK_POINTS = 64


def sobol(
    model: ModelLike,
    inputs: Mapping[str, Any],
    *,
    outputs: Sequence[str] | None = None,
    epsilon: float | None = None,
    tolerance: float = 0.001,
    base_samples: int = 2048,
    second_order: bool = False,
    resamples: int = 200,
    confidence: float = 0.95,
    seed: int = 0,
    cores: int = 1,
    progress: bool = False,
) -> Sensitivity:
    """How much of each output's variance is due to each input, in the large-population limit.

    ``inputs`` maps names such as "general_rate" or "household.rate" to a pair of ends, for a
    uniform law, or to a dict with ``low``, ``high`` and ``law``. It may be a DataFrame with those
    columns and the names for its index. ``model`` gives everything else.

    ``outputs`` may also be "peak_STAGE", "entered_STAGE" and "final_size_KIND". By default they are
    R_I, the growth rate, the final size, the peak and its time, and the errors of the parsimonious
    reduction, where the model has one. Unless it is an input, ``epsilon`` is by default the
    model's, or else 0.005.

    The result depends on ``seed``, and not on ``cores``. See ``docs/sensitivity.md``.
    """
    model = Model(**model) if isinstance(model, Mapping) else as_model(model)
    if outputs is None:
        outputs = [name for name in OUTPUTS if model.arrays.is_simple or name not in ERRORS]
    settings = Settings(
        model=model,
        inputs=_by_name(inputs),
        outputs=outputs,
        epsilon=(model.epsilon or 0.005) if epsilon is None else epsilon,
        tolerance=tolerance,
        base_samples=base_samples,
        second_order=second_order,
        bootstrap={"resamples": resamples, "confidence": confidence},
    )
    seed = whole_number("seed", seed, 0, MAX_SEED)
    cores = whole_number("cores", cores, 1, MAX_CORES)
    warn_unless_plain(settings.model)
    if model.start == "eigenvector":
        logging.getLogger("epilayers").warning(
            "The model's start is 'eigenvector', but this analysis starts every point uniformly."
        )
    design = draw_design(settings.ranges, settings.base_samples, settings.second_order, seed)
    points = design.points()
    evaluation = Evaluation(settings, settings.outputs, settings.epsilon, settings.tolerance)

    with counter(len(points), "point", progress) as advance:

        def run(start: int) -> dict[str, Floats]:
            part = points[start : start + _CHUNK_POINTS]
            found = evaluation.at(design.names, part)
            advance(len(part))
            return found

        values = joined(ordered_map(run, range(0, len(points), _CHUNK_POINTS), cores))
    evaluated = EvaluatedDesign(
        design, values, settings.outputs, settings.tolerance, settings.bootstrap, seed
    )
    return evaluated.result()


def _by_name(inputs: Any) -> Any:
    if not isinstance(inputs, pd.DataFrame | pd.Series):
        return inputs
    if not inputs.index.is_unique or not all(isinstance(name, str) for name in inputs.index):
        raise InputError("inputs: its index must hold the names of the inputs, each once")
    return dict(inputs.iterrows() if isinstance(inputs, pd.DataFrame) else inputs.items())
