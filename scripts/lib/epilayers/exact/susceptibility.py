"""Who in a group would infect a given member, directly or not (Ball and Lyne, 2001).

The set grows backwards from that member. With j in it so far, by type, one of type a outside has
infected one of them with the chance b_a(j) = 1 − E exp(−λ·A_a·x), where x is their summed
susceptibility. Give everyone a uniform number: those below b(j) are the next set. It ends at j with

    P(j) = Binomial(j; n, b(j)) · w(j),

where w(j) is the chance that j people who are all below b(j) join. So w serves every group size and
immunity. The usual triangular system for it cancels badly; the recursions here add positive terms.

Read backwards, the set's generations are an outbreak's, which gives R_I and R₀ too.
"""

import math
from functools import cached_property, lru_cache

import numpy as np

from epilayers.exact.groups import Block, Groups
from epilayers.exact.lattice import Lattice, log_factorials
from epilayers.exact.members import Type
from epilayers.kernels.allocation import empty, zeros
from epilayers.kernels.jit import kernel
from epilayers.support.arrays import Floats, Integers

NEVER = 1e-300  # the least chance b, so that its ratios exist


class ListedSets:
    """The susceptibility sets of a layer, with every state of its lattices."""

    def __init__(self, groups: Groups, present: Floats) -> None:
        """``present`` [type] multiplies the chance of infecting: the immune never do."""
        self._types, self._blocks, self._present = groups.members.types, groups.blocks, present
        self._counts = 1.0 * np.concatenate([block.lattice.counts for block in self._blocks])
        self._mixtures = [
            [self._mixture(block, target) for block in self._blocks]
            for target in range(len(self._types))
        ]

    def means(self, discount: float = 1.0) -> Floats:
        """[target, type]: the people in a set, with generation g weighted by ``discount``^g."""
        if discount == 1:
            return self.laws @ self._counts
        return np.array(
            [
                sum(
                    mixture @ _discounted(self._types, block, target, discount)
                    for mixture, block in zip(mixtures, self._blocks, strict=True)
                )
                for target, mixtures in enumerate(self._mixtures)
            ]
        )

    def caught(self, outside: Floats) -> tuple[Floats, Floats]:
        """[target]: the chance that a set holds someone infected from outside; and its Jacobian."""
        laws, logs = self.laws, self._counts @ np.log1p(-outside)
        return laws @ -np.expm1(logs), laws * np.exp(logs) @ self._counts / (1 - outside)

    def _mixture(self, block: Block, target: int) -> Floats:
        hit = _hit(self._types, block.rate, block.lattice, target)
        return block.lattice.binomial_mixture(block.others[target], hit * self._present)

    @cached_property
    def laws(self) -> Floats:
        """[target, state of any block]."""
        rows = []
        for target, mixtures in enumerate(self._mixtures):
            joined = [_joined(self._types, x.rate, x.lattice, target) for x in self._blocks]
            rows.append(np.concatenate(mixtures) * np.concatenate(joined))
        return np.array(rows)


def all_join(lattice: Lattice, hit: Floats) -> Floats:
    """w, from b [state, type]. With one type the work is quadratic, and not cubic."""
    if hit.shape[1] == 1:
        return _one_at_a_time(hit.ravel())
    return _by_generations(lattice.counts, *lattice.supersets, hit, 0.0)[:, 0]


@lru_cache(maxsize=512)
def _hit(types: tuple[Type, ...], rate: float, lattice: Lattice, target: int) -> Floats:
    """b [state, type], for the set of a member of type ``target``."""
    summed = lattice.counts @ [x.susceptibility for x in types] + types[target].susceptibility
    logs = np.column_stack([each.course.log_escape(rate * summed) for each in types])
    return np.maximum(-np.expm1(logs), NEVER)


@lru_cache(maxsize=512)  # neither immunity nor the weights of the sizes change it
def _joined(types: tuple[Type, ...], rate: float, lattice: Lattice, target: int) -> Floats:
    return all_join(lattice, _hit(types, rate, lattice, target))


def _discounted(types: tuple[Type, ...], block: Block, target: int, discount: float) -> Floats:
    """[state, type]: w, times the mean discounted number of each type in such a set."""
    lattice = block.lattice
    hit = _hit(types, block.rate, lattice, target)
    return _by_generations(lattice.counts, *lattice.supersets, hit, discount)[:, 2:]


@kernel
def _one_at_a_time(hit: Floats) -> Floats:
    """All join if the l-th least number is below b(l − 1), for every l.

    If v_l(n) is the chance that n numbers below b(l − 1) meet the first l conditions,

        v_l(n) = Σ_d Binomial(d; n, 1 − b(l − 2)/b(l − 1)) · v_{l−1}(n − d).
    """
    others = len(hit) - 1
    result, v, log_factorial = empty(others + 1), empty(others + 1), log_factorials(others)
    inverse = zeros(others + 2)
    for d in range(others + 1):
        result[d], v[d], inverse[d + 1] = 1.0, 1.0, 1 / (d + 1)
    for level in range(1, others + 1):
        stay = hit[level - 2] / hit[level - 1] if level > 1 else 1.0
        if stay < 1:
            odds, log_stay, log_move = (1 - stay) / stay, math.log(stay), math.log1p(-stay)
            for n in range(others, level - 1, -1):
                # Each sum goes outwards from its largest binomial term, which cannot underflow.
                most = n - level + 1
                mode = min(int((n + 1) * (1 - stay)), most)
                ways = log_factorial[n] - log_factorial[mode] - log_factorial[n - mode]
                term = peak = math.exp(ways + mode * log_move + (n - mode) * log_stay)
                total = peak * v[n - mode]
                for d in range(mode + 1, most + 1):
                    term *= odds * (n - d + 1) * inverse[d]
                    total += term * v[n - d]
                    if term <= 1e-16 * total:
                        break
                term = peak
                for d in range(mode, 0, -1):
                    term *= d / (odds * (n - d + 1))
                    total += term * v[n - d + 1]
                    if term <= 1e-16 * total:
                        break
                v[n] = total
        result[level] = v[level] * min(hit[level - 1] / hit[level], 1.0) ** level
    return result


@kernel
def _by_generations(
    counts: Integers, first: Integers, last: Integers, above: Integers, hit: Floats, discount: float
) -> Floats:
    """With w(i, j) the chance that the sets i and j follow each other, given j people below b(i),

        w(j, k) = Σ_i w(i, j) · Binomial(j; k, b(i)/b(j)),        w(j) = w(j, j).

    The result is [state, 0]. With a ``discount``, two more things are carried along, each times w:
    [1] is the discount of the latest generation, and [2 + type] the discounted number so far.
    """
    states, types = counts.shape
    width = 2 + types if discount else 1
    begin = zeros(states + 1, np.int64)  # where the pairs (i, j) of each j are kept
    for j in range(states):
        subsets = 1
        for t in range(types):
            subsets *= counts[j, t] + 1
        begin[j + 1] = begin[j] + subsets
    end = begin.copy()
    earlier, pairs = empty(begin[states], np.int32), empty((begin[states], width))
    result, sums, chance = zeros((states, width)), empty((width, states)), empty(states)
    added, most = empty((types, states), np.uint32), empty(types, np.int64)
    binomials, inverse = zeros((types, states)), empty(states)
    within = empty(states, np.int64)  # [m]: the supersets that add at most m people
    for d in range(1, states):
        inverse[d] = 1 / d
    for j in range(states):
        count = last[j] - first[j]
        for t in range(types):
            most[t] = 0
            for k in range(count):
                added[t, k] = counts[above[first[j] + k], t] - counts[j, t]
                most[t] = max(most[t], added[t, k])
        for part in range(width):
            for k in range(count):
                sums[part, k] = 1.0 if j == 0 and part < 2 else 0.0
        level = 0
        for k in range(count):
            level = 0
            for t in range(types):
                level += added[t, k]
            within[level] = k + 1
        for pair in range(begin[j], end[j]):
            reach = 0  # the most who can join, but for negligible chances
            for t in range(types):
                ratio = min(hit[earlier[pair], t] / hit[j, t], 1.0)
                term, d = ratio ** counts[j, t], 0
                binomials[t, 0] = term
                while d < most[t] and term > 1e-250:
                    d += 1
                    factor = (1 - ratio) * (counts[j, t] + d) * inverse[d]
                    binomials[t, d] = term = term * factor
                    if factor < 1 and term < 1e-22:
                        break
                reach += d
                for rest in range(d + 1, most[t] + 1 if types > 1 else 0):
                    binomials[t, rest] = 0.0
            live = within[min(reach, level)]
            for k in range(live):
                chance[k] = binomials[0, added[0, k]]
            for t in range(1, types):
                for k in range(live):
                    chance[k] *= binomials[t, added[t, k]]
            for part in range(width):
                value = pairs[pair, part]
                for k in range(live):
                    sums[part, k] += value * chance[k]
        for part in range(width):
            result[j, part] = sums[part, 0]
        for k in range(1, count):
            if sums[0, k] > 1e-20 or (discount and sums[1, k] > 1e-20):
                later = above[first[j] + k]
                pair = end[later]
                end[later] += 1
                earlier[pair], pairs[pair, 0] = j, sums[0, k]
                if discount:
                    # Far below R₀ this would overflow, and all that matters is that it is large.
                    pairs[pair, 1] = latest = min(sums[1, k] * discount, 1e280)
                    for t in range(types):
                        pairs[pair, 2 + t] = sums[2 + t, k] + latest * added[t, k]
    return result
