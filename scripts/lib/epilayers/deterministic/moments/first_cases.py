"""What a layer's modes miss of the timing of the first infections.

The initial cases all begin at once, and those whom they infect nearly so. Nothing then smooths out
the details of a case's course that trial steps hardly feel. So one case and one susceptible are
followed in time, on the modes and on the phases.
"""

import numpy as np

from epilayers.deterministic.moments.layers import local_rates
from epilayers.deterministic.moments.system import Expansion
from epilayers.model.arrays import ModelArrays
from epilayers.support.arrays import Floats

_OFFSPRING = 2.0  # of an initial case, typically
_SAFETY = 1.5
_RUNS, _STEPS = 7, 20  # the ages are runs of equal steps, each run's twice as long as the last's


def initial_error(arrays: ModelArrays, expansion: Expansion, initial: Floats) -> float:
    """For these shares [kind] of initial cases."""
    layer, modes, missed = expansion.layer, expansion.algebra.mode_count, 0.0
    case, whole, law = layer.case, layer.case.course, layer.arrays.sizes
    cases, contacts = initial * layer.arrays.members, law.size_biased * (law.sizes - 1)
    if modes == len(case.basis) or not cases.any():
        return 0.0
    infectivity, catching = local_rates(arrays, layer.regimes, layer.route)
    rates = contacts @ layer.arrays.pair_rates / contacts.sum() * catching.max(axis=1)
    first, count = whole.initial_vectors @ cases, len(case.basis)
    for weights in rates[:, None, None] * infectivity:
        by_phase, pressure = whole.spread(weights), case.pressure(weights)[:modes, :modes]
        # The unknowns: the initial cases' phases, which bring new cases; all cases' phases and
        # their modes, until they infect the susceptible; and the difference in the chance that they
        # have.
        source, full, reduced = slice(count), slice(count, 2 * count), slice(2 * count, -1)
        generator = np.zeros((2 * count + modes + 1,) * 2)
        generator[source, source] = whole.generator
        generator[full, full] = whole.generator - np.diag(by_phase)
        generator[reduced, reduced] = case.generator[:modes, :modes] - pressure
        generator[-1, full], generator[-1, reduced] = by_phase, -pressure[0]
        if (total := by_phase @ np.linalg.solve(-whole.generator, first)) > 0:
            new = np.append(whole.entry_vectors @ cases, cases @ case.entry_vectors[:, :modes])
            generator[count:-1, source] = _OFFSPRING * np.outer(new, by_phase / total)
        start = np.concatenate([first, first, cases @ case.initial_vectors[:, :modes], [0]])
        missed = max(missed, _largest(generator, start, 3 * np.unique(whole.means).sum()))
    return float(_SAFETY * missed * contacts.sum())


def _largest(generator: Floats, state: Floats, span: float) -> float:
    """Of the last unknown's magnitude, from time 0 to ``span``."""
    step, same, largest = generator * span / (_STEPS * 2**_RUNS), np.eye(len(state)), 0.0
    moving = np.linalg.solve(same - step * 2 / 3 + step @ step / 6, same + step / 3)  # by Padé
    for _ in range(_RUNS):
        for _ in range(_STEPS):
            state = moving @ state
            largest = max(largest, abs(state[-1]))
        moving = moving @ moving
    return largest
