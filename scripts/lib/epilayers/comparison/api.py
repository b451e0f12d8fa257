"""The public function that compares variants of a model."""

import logging
import os
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from epilayers.comparison.evaluation import Evaluation, warn_of_unused_keys
from epilayers.comparison.question import Choice, Question
from epilayers.comparison.result import Comparison, summarize
from epilayers.model import Model
from epilayers.model.draws import read_draws
from epilayers.support.bounds import MAX_CORES, whole_number
from epilayers.support.errors import InputError
from epilayers.support.progress import counter
from epilayers.support.threads import ordered_map
from epilayers.support.yaml_files import read_yaml

_FEW = 20  # epidemics, for which a trial of their time would be a large part of the work


def compare(
    source: Any = None, /, *, cores: int = 1, progress: bool = False, **keys: Any
) -> Comparison:
    """Compare variants of a model by their outcomes and cost, and name the best.

    Args:
        source: A comparison file, or its keys as a dict; a ``Model``; or a fit, which gives its
            model and its draws.
        cores: The result does not depend on it.
        progress: Show a bar on a terminal.
        keys: The keys of a comparison file, which take the place of those of ``source``: see
            ``docs/comparing.md``.
    """
    cores = whole_number("cores", cores, 1, MAX_CORES)
    question, draws = read_comparison(source, keys)
    evaluation, choices = Evaluation(question, draws), question.choices
    total = len(choices) * evaluation.count
    warn_of_unused_keys(evaluation)
    _announce(evaluation, choices, cores)
    across = cores if evaluation.count < 2 * cores else 1
    with counter(total, "epidemic", progress) as advance:
        found = ordered_map(lambda x: evaluation.of(x, cores // across, advance), choices, across)
    return summarize(question, dict(zip(choices, found, strict=True)))


def read_comparison(source: Any, keys: Mapping[str, Any]) -> tuple[Question, list[Model]]:
    """The question, and the model in each draw. Paths in a file are relative to it."""
    name, folder = "compare", Path()
    if isinstance(source, str | os.PathLike):
        name, folder, source = os.fspath(source), Path(source).parent, read_yaml(source)
        if not isinstance(source, Mapping) or "general_rate" in source:
            raise InputError(
                f"{name}: this is no comparison file, which has keys such as model, variants, "
                "limits and costs"
            )
    elif isinstance(source, Model):
        source = {"model": source}
    elif hasattr(source, "draws") and hasattr(source, "model"):
        source = {"model": source.model, "draws": source.draws}
    elif not isinstance(source, Mapping | None):
        raise InputError(
            f"the source is a {type(source).__name__}; give a comparison file, a model or a fit"
        )
    own = dict(source or {})
    for key in ("model", "draws"):
        if isinstance(own.get(key), str):
            own[key] = (folder / own[key]).absolute()
    values = {**own, **keys}
    draws = values.pop("draws", None)
    question = Question.parse(values, name, folder=folder if "model" not in keys else Path())
    for model in list(question.variant_models.values())[1:]:
        model.warned()
    if draws is None:
        return question, [question.model]
    return question, read_draws(question.model, draws, question.most_draws)


def _announce(evaluation: Evaluation, choices: list[Choice], cores: int) -> None:
    """Say how much work lies ahead, from a trial of each variant."""
    total = len(choices) * evaluation.count
    size = f"{len(choices):,} choices, {total:,} epidemics in all"
    if total <= _FEW:
        logging.getLogger("epilayers").info("Comparing %s.", size)
        return
    trials = {choice.variant: choice for choice in choices}
    evaluation.sample(choices[0], 0)  # this one may have to compile
    seconds = {}
    for variant, choice in trials.items():
        start = time.perf_counter()
        evaluation.sample(choice, 0)
        seconds[variant] = time.perf_counter() - start
    likely = evaluation.count * sum(seconds[x.variant] for x in choices) / cores
    unit, length = next(x for x in (("h", 3600), ("min", 60), ("s", 0)) if likely >= 2 * x[1])
    logging.getLogger("epilayers").info(
        "Comparing %s, which may take %.0f %s.", size, max(likely / (length or 1), 1), unit
    )
