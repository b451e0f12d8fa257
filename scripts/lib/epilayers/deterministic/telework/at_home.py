"""Those at home feel the outside force alone, so each of them moves independently of the others."""

import math

import numpy as np

from epilayers.deterministic.counts.equations import Chain
from epilayers.kernels.jit import bare_kernel
from epilayers.support.arrays import Floats

_LEAST = 1e-4  # times the tolerance and the chance of one move: a chance of more that is left out


def lone_people(phases: int) -> list[Floats]:
    """The laws [row, susceptibles] of one person: a susceptible, and then a case in each phase."""
    laws = np.zeros((1 + phases, 1 + phases, 2))
    laws[0, 0, 1] = 1
    laws[1:, :0:-1, 0] = np.eye(phases)  # a later phase has an earlier row
    return list(laws)


def moved_on(chain: Chain, laws: Floats, lone: list[Floats], tolerance: float) -> Floats:
    """``laws[row, susceptibles, column]``, once the ``lone_people`` have become ``lone``."""
    phases, size = len(chain.rates), laws.shape[1] - 1
    moved = np.zeros((chain.ends[size], *laws.shape[1:]))  # pages that stay unused cost nothing
    moved[: len(laws)], height = laws, len(laws)
    for source in reversed(range(1 + phases)):
        law = lone[source].clip(0)
        chances = [law[0, 1], *law[:0:-1, 0], law[0, 0]]  # of each phase, and of recovery
        for target in range(1 + phases, source, -1):
            if (going := chances[target]) > 0:
                staying = math.fsum(chances[source:target])
                odds = going / (going + staying), staying / (going + staying)
                height = _move(chain, moved, height, source, target, *odds, _LEAST * tolerance)
    return moved[:height]


@bare_kernel
def _move(
    chain: Chain,
    laws: Floats,
    height: int,
    source: int,
    target: int,
    chance: float,
    staying: float,
    least: float,
) -> int:
    """Move each person in ``source`` on to ``target`` by chance. Return the rows now in use.

    Phase 0 is that of the susceptibles. ``staying`` is 1 − ``chance``, whose digits matter when few
    cases outlast a long spell.
    """
    log_moving, log_staying, reached = math.log(chance), math.log(max(staying, 1e-300)), height
    # Each move leads to a state that has had its turn.
    for left in range(laws.shape[1]):
        for row in range(min(height, chain.ends[laws.shape[1] - 1 - left])):
            count = (
                round(chain.moving[source - 1, row] / chain.rates[source - 1]) if source else left
            )
            there, log_share, first = np.int64(row), count * log_staying, 0.0
            for moved in range(1, count + 1):
                log_share += math.log((count - moved + 1) / moved) + log_moving - log_staying
                share = math.exp(log_share)
                first = max(first, share)
                if not source and share < least * first:
                    break
                if source or target <= len(chain.rates):
                    there = there if source else np.int64(chain.enter[there])
                    for phase in range(max(source - 1, 0), target - 1):
                        there = np.int64(chain.advance[there, phase])
                still, reached = left if source else left - moved, max(reached, int(there) + 1)
                for column in range(laws.shape[2]):
                    laws[there, still, column] += share * laws[row, left, column]
            share = math.exp(count * log_staying)
            for column in range(laws.shape[2]):
                laws[row, left, column] *= share
    return reached
