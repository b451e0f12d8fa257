"""One choice, followed through every draw by the limit, or through every run by simulation."""

import logging
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from epilayers.comparison.epidemics import Epidemic, by_limit, by_simulation
from epilayers.comparison.outcomes import in_people
from epilayers.comparison.question import Choice, Question
from epilayers.deterministic.request import Request
from epilayers.deterministic.solution import method_of
from epilayers.model import Model
from epilayers.model.initial import initial_share
from epilayers.simulation.replicates import run_seeds
from epilayers.simulation.request import requested
from epilayers.support.errors import InputError
from epilayers.support.threads import ordered_map

DEFAULT_RUNS = 100  # where the limit cannot follow a variant
MAX_EPIDEMICS = 2_000_000
_POINTS = 181  # of a curve
_DRAWN = 50  # runs that a curve is made from, as each is simulated again for it
_TOLERANCE = 1e-6


class Evaluated(NamedTuple):
    samples: pd.DataFrame  # a row of outcomes for each draw or run
    curves: pd.DataFrame  # t, quantity, median, low, high
    method: str  # "limit" or "simulation"
    noise: float  # the relative standard error that a sampled limit leaves in the outcomes


class Evaluation:
    """Sample k has the same draw and the same seed in every choice."""

    def __init__(self, question: Question, draws: list[Model]) -> None:
        self.question, self.runs = question, runs_of(question)
        self.count = self.runs or len(draws)
        self.people = (
            question.simulated_population or question.model.population if self.runs else None
        )
        if (total := (choices := len(question.choices)) * self.count) > MAX_EPIDEMICS:
            raise InputError(
                f"{choices:,} choices with {self.count:,} draws or runs each are {total:,} "
                f"epidemics, and a comparison takes {MAX_EPIDEMICS:,}; lower max_draws or runs, or "
                "sweep fewer values"
            )
        self._draws = [draws[k * len(draws) // self.count] for k in range(self.count)]
        self._seeds = run_seeds(question.seed, self.count)
        # What is assumed of the start is said once, here, and not for every epidemic.
        first = max(
            (question.model_of(Choice(name), draws[0]) for name in question.variant_names),
            key=lambda model: len(model.measures),
        ).model_copy(update={"epsilon": draws[0].epsilon})  # a variant's own is for it alone
        if self.runs:
            replicates = requested(first, question.simulated_population, None, runs=1, t_max=1)
            self._epsilon = replicates.initial / replicates.population
        else:
            self._epsilon = initial_share(first)

    def sample(self, choice: Choice, index: int) -> tuple[Model, Epidemic]:
        question = self.question
        model = question.model_of(choice, self._draws[index])
        epsilon = self._epsilon if model.epsilon is None else model.epsilon
        try:
            question.check_end(model)  # a draw may bring imports
            if self.runs:
                people = question.simulated_population or model.population or 0
                found = by_simulation(model, people, epsilon, question.end, self._seeds[index])
            else:
                request = _request(question, model, epsilon, self._seeds[index])
                found = by_limit(model, request, question.end)
        except InputError as error:
            raise InputError(f"{choice}: {error}") from None
        return model, found

    def of(
        self, choice: Choice, cores: int = 1, advance: Callable[[int], None] = lambda _: None
    ) -> Evaluated:
        def counted(index: int) -> tuple[Model, Epidemic]:
            found = self.sample(choice, index)
            advance(1)
            return found

        models, epidemics = zip(*ordered_map(counted, range(self.count), cores), strict=True)
        return Evaluated(
            pd.DataFrame([in_people(x, y.tally) for x, y in zip(models, epidemics, strict=True)]),
            _curves(
                self.question, epidemics[:: -(-self.count // _DRAWN) if self.runs else 1], cores
            ),
            "simulation" if self.runs else "limit",
            math.hypot(*(x.noise for x in epidemics)) / self.count,
        )


def runs_of(question: Question) -> int | None:
    """The runs of each choice; None for the limit. All take one engine, so that they compare."""
    if question.runs:
        return question.runs
    if reason := why_simulated(question):
        logging.getLogger("epilayers").warning(
            "%s. So every choice is simulated %d times; the key runs changes that.",
            *(reason, DEFAULT_RUNS),
        )
        return DEFAULT_RUNS
    return None


def warn_of_unused_keys(evaluation: Evaluation) -> None:
    question, warn = evaluation.question, logging.getLogger("epilayers").warning
    if evaluation.runs and question.tolerance:
        warn("tolerance is not used, as every choice is simulated.")
    if question.simulated_population and not evaluation.runs:
        warn("simulated_population is not used, as the limit is solved; give runs to simulate.")


def why_simulated(question: Question) -> str | None:
    """What keeps the limit from following one of the variants."""
    for name, model in question.variant_models.items():
        try:
            method_of(model, _request(question, model, model.epsilon or 1e-9, 0))
        except InputError as error:
            return f"In {name}, {str(error).removesuffix('; use simulate')}"
        if not model.is_plain:
            return f"In {name}, the limit ignores overlap and missing links"
    return None


def early_limits(question: Question) -> list[str]:
    """The limits on the peak of a latent or infectious stage, for which that stage gets a curve."""
    disease = question.model.arrays.disease
    early = zip(disease.stages, disease.infectious | disease.exposed, strict=True)
    return [f"peak_{x}" for x, is_early in early if is_early and f"peak_{x}" in question.limits]


def _request(question: Question, model: Model, epsilon: float, seed: int) -> Request:
    """One tolerance serves every variant, so it gives way where one needs the ensemble."""
    start, tolerance = model.start or "uniform", question.tolerance or _TOLERANCE
    return Request(epsilon=epsilon, start=start, seed=seed, tolerance=tolerance, may_loosen=True)


def _curves(question: Question, epidemics: tuple[Epidemic, ...], cores: int) -> pd.DataFrame:
    """The infectious, the stages that follow them, and any other stage whose peak has a limit."""
    disease, people = question.model.arrays.disease, question.model.population or 1
    end = question.end if question.end < math.inf else max(x.end for x in epidemics)
    times = np.linspace(0, end, _POINTS)
    present = (
        np.array(ordered_map(lambda x: x.course(times).present, epidemics, cores)).clip(0) * people
    )
    shown = {"i": present[:, :, disease.infectious].sum(axis=2)}
    for index, stage in enumerate(disease.stages):
        late = not (disease.infectious[index] or disease.exposed[index])
        if late or f"peak_{stage}" in question.limits:
            shown[f"in_{stage}"] = present[:, :, index]
    frames = []
    for quantity, values in shown.items():
        low, median, high = np.quantile(values, [0.025, 0.5, 0.975], axis=0)
        columns = {"t": times, "quantity": quantity, "median": median, "low": low, "high": high}
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)
