"""One case, as a layer sees it: a few *modes* that stand for all its kinds, stages and phases.

The phases of the stages that can still lead to an infection in the layer make a linear system. Its
first mode is a typical case; the others are departures from that, of no mass. They are chosen, most
telling first, to span two families of functions on the phases, over a range of growth rates and of
numbers of susceptibles: where cases are found, and how many they have yet to infect. The error of
the reduced case is about the product of what is missed of each.

The modes are orthonormal under the typical case's law. In that norm no case can grow, so every
projection on fewer modes, or on fewer of their products, is stable.
"""

import math
from typing import NamedTuple

import numpy as np

from epilayers.deterministic.moments.phases import group_period
from epilayers.model.arrays import DiseaseArrays
from epilayers.support.arrays import Floats, Integers

MAX_MODES = 28
# These three gave the least errors over a range of diseases and layers; none is critical.
_INITIAL = 0.1  # the weight of initial cases, beside that of later ones
_AHEAD_FIRST = 4.0  # the weight of what cases have yet to infect, beside where they are found
_TILT = 1.5  # the susceptibles whom a typical case has spared
_MOST_TILT = 8.0  # Legendre modes follow the survival of a stage down to exp(−this)
_IDLE = (-1, -1)  # the kind and stage of a case that can infect nobody in the layer
_LEAST = 3e-8  # of either family, that is worth another mode


class Course(NamedTuple):
    """A case's phases. Kinds with the same future in a stage share its phases."""

    generator: Floats  # [to, from]
    entry_vectors: Floats  # [phase, kind]: of a new case
    initial_vectors: Floats  # [phase, kind]: of an initial case
    stage_of: Integers  # [phase]: an index into a flattened [kind, stage], or −1 if idle
    means: Floats  # [phase]: of its stage

    def spread(self, by_stage: Floats) -> Floats:
        """[…, phase] from […, kind, stage]."""
        flat = by_stage.reshape(*by_stage.shape[:-2], -1)
        return flat[..., self.stage_of] * (self.stage_of >= 0)


class Case(NamedTuple):
    """The modes y obey y′ = generator·y, and y_0 is the chance that the case is still there."""

    course: Course
    basis: Floats  # [phase, mode]
    generator: Floats
    entry_vectors: Floats  # [kind, mode]
    initial_vectors: Floats  # [kind, mode]
    costs: Floats  # [mode − 1]: −log of the error without that mode and the later ones

    @property
    def is_complete(self) -> bool:
        return self.basis.shape[0] == self.basis.shape[1]

    def pressure(self, infectivity: Floats) -> Floats:
        """The matrix that weighs a case by its ``infectivity`` [kind, stage]."""
        return (self.basis.T * self.course.spread(infectivity)) @ self.basis


def course(disease: DiseaseArrays, infectivity: Floats, members: Floats) -> Course:
    """``infectivity`` is [regime, kind, stage]. Only the kinds with ``members`` matter."""
    kinds, stages = disease.mean.shape
    labels: dict[tuple[object, ...], int] = {}
    blocks: list[tuple[int, int]] = []  # a block is the phases of one stage
    block_of = np.full((kinds, stages), -1)
    for kind in np.flatnonzero(members).tolist():
        for stage in np.flatnonzero(disease.visits[kind])[::-1].tolist():
            onward = np.flatnonzero(disease.next[kind, stage] * (block_of[kind] >= 0))
            if len(onward) or infectivity[:, kind, stage].any():
                own = stage, disease.mean[kind, stage], *infectivity[:, kind, stage]
                future = *block_of[kind, onward], *disease.next[kind, stage, onward]
                block_of[kind, stage] = labels.setdefault((own, future), len(labels))
                if len(labels) > len(blocks):
                    blocks.append((kind, stage))
    begins = (disease.initial > 0) | (np.arange(stages) == 0)
    if (idle := begins & (block_of < 0) & (members > 0)[:, None]).any():
        blocks.append(_IDLE)
    periods = [group_period(1.0 if x == _IDLE else float(disease.shape[x[1]])) for x in blocks]
    # An idle case must not outlast the others, even in their tails.
    brief = max(disease.mean[x] / max(disease.shape[x[1]], 1) for x in blocks if x != _IDLE) / 2
    means = [brief if x == _IDLE else disease.mean[x] for x in blocks]
    lengths = [len(period.entry_vector) for period in periods]
    ends, count = np.cumsum(lengths), sum(lengths)
    spans = [slice(end - length, end) for end, length in zip(ends, lengths, strict=True)]
    entering = np.zeros((count, len(blocks) + 1))  # the last block is for those who leave
    generator = np.zeros((count, count))
    for block, (where, period, span) in enumerate(zip(blocks, periods, spans, strict=True)):
        entering[span, block] = period.entry_vector
        generator[span, span] = within = period.generator / means[block]
        if where != _IDLE:  # the blocks that it leads to have been filled in
            next_vector = entering[:, block_of[where[0]]] @ disease.next[where]
            generator[:, span] -= np.outer(next_vector, within.sum(axis=0))
    beginning = entering[:, np.where(idle, len(blocks) - 1, block_of)]  # [phase, kind, stage]
    return Course(
        generator=generator,
        entry_vectors=beginning[:, :, 0],
        initial_vectors=(beginning * disease.initial).sum(axis=2),
        stage_of=np.repeat([max(kind * stages + stage, -1) for kind, stage in blocks], lengths),
        means=np.repeat(means, lengths),
    )


class Conditions(NamedTuple):
    """What a layer's cases live through."""

    kinds: Floats  # [kind]: roughly, its share of the cases
    infectivity: Floats  # [regime, kind, stage], times the pair rate and the chance of catching
    least: Floats  # [kind, stage]: the rate at which a case infects the last susceptible, at least
    susceptibles: float  # in a large group
    discounts: Floats  # the growth rates to be ready for


def reduced(whole: Course, conditions: Conditions) -> Case:
    # Groups are followed only while someone has escaped, which favours cases that infected little.
    tilt = np.minimum(_TILT * whole.spread(conditions.least), _MOST_TILT / whole.means)
    kinds = conditions.kinds / conditions.kinds.sum()
    entering = (whole.entry_vectors + 0.01 * whole.initial_vectors) @ kinds
    typical = np.abs(np.linalg.solve(np.diag(tilt) - whole.generator, entering)) + 1e-200
    root = np.sqrt(typical / typical.sum())
    generator = whole.generator * root / root[:, None]
    entry, initial = whole.entry_vectors / root[:, None], whole.initial_vectors / root[:, None]
    present = kinds > 0
    starts = np.hstack([entry[:, present], initial[:, present]])
    weights = np.outer([1, _INITIAL], kinds[present] ** 0.25).ravel()
    found, ahead = _families(generator, root, starts, weights, whole, conditions)
    basis, costs = _modes(root, found, ahead)
    return Case(
        whole, basis, basis.T @ generator @ basis, entry.T @ basis, initial.T @ basis, costs
    )


def _families(
    generator: Floats,
    mass: Floats,
    starts: Floats,
    weights: Floats,
    whole: Course,
    conditions: Conditions,
) -> tuple[Floats, Floats]:
    """Laws of the cases that have infected none or one, and what such cases have yet to infect."""
    found, ahead = [], []
    crowds = (0.0, 1.0, max(conditions.susceptibles / 2, 2.0))
    for regime, infectivity in enumerate(whole.spread(conditions.infectivity)):
        rates = [crowd * infectivity for crowd in crowds]
        for rate in rates:
            for discount in conditions.discounts:
                resolvent = np.linalg.inv(np.diag(discount + rate) - generator)
                laws, yields = resolvent @ starts, (infectivity * mass) @ resolvent
                masses, size = np.abs(mass @ laws), np.linalg.norm(yields)
                ahead.append(yields / size)
                if rate.any() or not regime:
                    found.append(weights * laws / masses)
                if rate.any():
                    infectors = resolvent @ (rate[:, None] * laws)
                    found.append(weights * infectors / np.maximum(masses, mass @ infectors))
                    ahead.append((rate * yields) @ resolvent / size)
    return np.hstack(found) / math.sqrt(len(found)), np.array(ahead).T / math.sqrt(len(ahead))


def _modes(typical: Floats, found: Floats, ahead: Floats) -> tuple[Floats, Floats]:
    """Each mode is the principal component of what the earlier ones miss of the two families."""
    count, split = len(typical), found.shape[1]
    missed = np.hstack([found, ahead])
    if count > missed.shape[1] + 1:  # the search is quicker within their span
        span, triangle = np.linalg.qr(np.column_stack([typical, missed]))
        basis, costs = _modes(triangle[:, 0], triangle[:, 1 : split + 1], triangle[:, split + 1 :])
        return span @ basis, costs
    modes, errors = [typical], []
    while len(modes) < min(count, MAX_MODES):
        missed -= np.outer(modes[-1], modes[-1] @ missed)
        squares = np.einsum("ij,ij->j", missed, missed)
        sizes = np.sqrt([squares[:split].sum(), squares[split:].sum()])
        if sizes.max() < _LEAST:
            break
        scaled = missed / (np.maximum(sizes, _LEAST) * [_AHEAD_FIRST, 1]).repeat(
            [split, len(squares) - split]
        )
        mode, earlier = np.linalg.eigh(scaled @ scaled.T)[1][:, -1], np.array(modes)
        mode = mode - (earlier @ mode) @ earlier
        modes.append(mode / np.linalg.norm(mode))
        errors.append(np.maximum(sizes, _LEAST).prod())
    basis = np.array(modes).T
    if len(modes) < count <= MAX_MODES:
        basis = np.hstack([basis, np.linalg.qr(basis, "complete")[0][:, len(modes) :]])
        errors += [_LEAST**2] * (count - len(modes))
    return basis, np.maximum.accumulate(-np.log(np.clip(errors, None, 0.5)))
