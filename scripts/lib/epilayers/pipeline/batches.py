"""Which job computes which choices of a study's comparison.

No rule that reads only the config can put several points in a job, and also leave every job as it
is when a value is added. So each job leaves a list of its choices beside its result. A batch that
has a list stays as it is, and only the choices that are on no list go into new batches.

A cluster's jobs each make this plan again, while others finish. They all find the same batches, as
a new batch holds the missing choices of one stretch of the comparison, and the stretches follow
from the config alone.
"""

import json
import logging
import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from epilayers.comparison.evaluation import Evaluation, early_limits, warn_of_unused_keys
from epilayers.model.draws import read_draws
from epilayers.pipeline.config.studies import Study
from epilayers.studies.batches import Entry, entry_of, key_of, list_path
from epilayers.support.bounds import MAX_TABLE_BYTES
from epilayers.support.errors import InputError
from epilayers.support.files import read_bytes
from epilayers.support.sources import digest

MAX_JOBS = 200
# A job takes seconds to start. So it holds this many epidemics, or else this many choices.
_FEWEST_EPIDEMICS, _ENOUGH_CHOICES = 50, 8
_CURVE_VALUES, _VALUES_PER_MB = 10_000, 30_000  # of one choice; and with the copies that are made


def planned_batches(name: str, study: Study, code: Any, pattern: str) -> "Batches":
    try:
        return Batches(name, study, code, pattern)
    except InputError as error:
        raise InputError(f"config: studies.{name}: comparison: {error}") from None


class Batches:
    """The plan of one study's comparison.

    ``code`` changes when the code does. ``pattern`` is the path of a batch's result, with the
    wildcards ``basis`` and ``batch``. The basis is a digest of all that the choices share, so a
    change to any of that starts a new folder, with as few batches as a first build has.
    """

    def __init__(self, name: str, study: Study, code: Any, pattern: str) -> None:
        question, file = study.question(), study.draws_file("comparison")
        self._name, self._question, self._pattern = name, question, pattern
        sources = [code, study.subject, study.settings("fit")]
        most = question.most_draws
        if file:
            models = read_draws(question.model, file, most)
            sources.append(read_bytes(file, MAX_TABLE_BYTES))
        else:  # a fit has not made its draws yet
            models = [question.model] * min(study.fit.draws if study.fit else 1, most)
        evaluation = Evaluation(question, models)  # refuses what neither engine can follow
        warn_of_unused_keys(evaluation)
        self.epidemics = evaluation.count  # of each choice
        self.people = evaluation.people  # who are simulated; None for the limit
        values = self.epidemics * len(question.outcomes) + _CURVE_VALUES
        self.summary_megabytes = 700 + len(question.choices) * values // _VALUES_PER_MB
        shared = {"until", "simulated_population", "tolerance", "seed"}
        # All that a choice's epidemics depend on, but for the model and the choice itself.
        self.settings = {
            "keys": question.model_dump(mode="json", include=shared)
            | {"runs": evaluation.runs, "limits": dict.fromkeys(early_limits(question), 0)},
            "most_draws": most,
        }
        self.basis = digest((self.settings, sources))

    @cached_property
    def entries(self) -> Mapping[str, list[Entry]]:
        """By the name of each batch that the comparison needs, its choices."""
        wanted = [entry_of(self._question, choice) for choice in self._question.choices]
        missing, batches = set(map(key_of, wanted)), {}
        for name, entries in self._listed().items():
            if not missing.isdisjoint(keys := list(map(key_of, entries))):
                batches[name] = entries
                missing.difference_update(keys)
        size = min(math.ceil(_FEWEST_EPIDEMICS / self.epidemics), _ENOUGH_CHOICES)
        size, listed = max(size, math.ceil(len(wanted) / MAX_JOBS)), len(batches)
        for start in range(0, len(wanted), size):
            if entries := [x for x in wanted[start : start + size] if key_of(x) in missing]:
                batches[digest(sorted(map(key_of, entries)))] = entries
        if missing:
            logging.getLogger("epilayers").warning(
                "Study %s: %s of the %s choices are new, which is %s epidemics in %d job(s).",
                self._name,
                *(f"{x:,}" for x in (len(missing), len(wanted), len(missing) * self.epidemics)),
                len(batches) - listed,
            )
        return dict(sorted(batches.items()))

    def minutes(self, batch: str) -> int:
        """A generous time limit. A simulated run is made twice, for its outcomes and its curve."""
        seconds = 2 if self.people is None else 0.1 + self.people * 1e-5
        return 10 + math.ceil(len(self.entries[batch]) * self.epidemics * seconds / 60)

    def _listed(self) -> dict[str, list[Entry]]:
        example = list_path(self._pattern.replace("{basis}", self.basis))
        files = sorted(example.parent.glob(f"[!.]*{example.suffix}"))
        return {file.stem: json.loads(file.read_bytes()) for file in files}
