"""A case's pressure A on one route: the sum, over its course, of infectivity times time.

The formulas take from the disease only the transforms of this file, each of which is one backward
pass over the stages.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epilayers.model.arrays import DiseaseArrays
from epilayers.support.arrays import Floats

HUGE = 1e100  # stands for a discounted mean that has no finite value


class Step(NamedTuple):
    """One stage of a course: a gamma time, during which the case has this infectivity."""

    shape: float
    stage_rate: float
    infectivity: float
    next: tuple[tuple[int, float], ...]  # later steps and their chances; the rest end the course

    @property
    def ending(self) -> float:
        """The chance that no step follows."""
        return max(1 - sum(chance for _, chance in self.next), 0.0)


class Course(NamedTuple):
    """The stages that one kind can go through while it may yet transmit on one route.

    An infection enters the first. A kind that never transmits on the route has none.
    """

    steps: tuple[Step, ...]

    def log_escape(self, rate: Floats, discount: float = 0.0) -> Floats:
        """log E exp(−``rate``·A − ``discount``·D), with D the duration of the course."""
        logs = [np.zeros(np.shape(rate))] * max(len(self.steps), 1)
        for index, step in reversed(list(enumerate(self.steps))):
            own = -step.shape * np.log1p((discount + rate * step.infectivity) / step.stage_rate)
            if not step.next or step.next[0][1] == 1:
                logs[index] = own + logs[step.next[0][0]] if step.next else own
                continue
            # Of a mixture and its complement, the smaller one keeps its digits.
            mixture = step.ending + sum(p * np.exp(logs[later]) for later, p in step.next)
            change = sum(p * np.expm1(logs[later]) for later, p in step.next)
            small, large = np.log(np.maximum(mixture, 1e-300)), np.log1p(np.maximum(change, -0.5))
            logs[index] = own + np.where(change > -0.5, large, small)
        return logs[0]

    def discounted(self, discount: float) -> float:
        """E ∫ exp(−``discount``·t) dA(t), from the infection on."""
        values = [0.0] * (len(self.steps) or 1)
        for index in range(len(self.steps) - 1, -1, -1):
            shape, rate, infectivity, following = self.steps[index]
            if discount <= -rate or (log := -shape * math.log1p(discount / rate)) > 230:
                return HUGE
            value = infectivity * (-math.expm1(log) / discount if discount else shape / rate)
            for later, chance in following:
                value += math.exp(log) * chance * values[later]
            values[index] = value if value < HUGE else HUGE
        return values[0]

    def first_contact(self, rate: Floats, discount: float) -> Floats:
        """E exp(−``discount``·t) at the first contact made at ``rate`` per unit of A, or 0."""
        values = [np.zeros(len(rate))] * len(self.steps)
        for index, step in reversed(list(enumerate(self.steps))):
            contacts = rate * step.infectivity
            ending = (contacts + discount) / step.stage_rate + 1e-200
            log = np.minimum(-step.shape * np.log1p(ending), 230)
            value = -np.expm1(log) * contacts / (ending * step.stage_rate)
            for later, chance in step.next:
                value += np.exp(log) * chance * values[later]
            values[index] = np.minimum(value, HUGE)
        return values[0]


@lru_cache(maxsize=16)
def courses_of(disease: DiseaseArrays) -> tuple[tuple[Course, ...], ...]:
    """[route][kind]."""
    shapes = disease.shape.tolist()
    kinds = list(zip(disease.exit_rate.tolist(), disease.next.tolist(), strict=True))
    by_route = disease.infectivity.transpose(2, 0, 1).tolist()
    found: list[tuple[Course, ...]] = []
    for route, weights in enumerate(by_route):
        if (same := by_route.index(weights)) < route:
            found.append(found[same])
        else:
            found.append(
                tuple(make_course(shapes, *x, y) for x, y in zip(kinds, weights, strict=True))
            )
    return tuple(found)


def kept_stages(chances: list[list[float]], weights: list[float]) -> list[int]:
    """Those that an infection can reach, and that have a weight or lead to one that has."""
    stages = range(len(weights))
    reached, leading = {0}, set[int]()
    for stage in stages:
        reached |= {later for later in stages if stage in reached and chances[stage][later]}
    for stage in sorted(reached, reverse=True):
        if weights[stage] or any(chances[stage][later] for later in leading):
            leading.add(stage)
    return sorted(leading)


def make_course(
    shapes: list[float], exit_rates: list[float], chances: list[list[float]], weights: list[float]
) -> Course:
    kept = kept_stages(chances, weights)
    return Course(
        tuple(
            Step(
                shapes[x],
                shapes[x] * exit_rates[x],
                weights[x],
                tuple((place, chances[x][y]) for place, y in enumerate(kept) if chances[x][y]),
            )
            for x in kept
        )
    )
