"""The method "ensemble": the mean of independent sampled solutions.

A few may set off a measure that the limit just misses, or the reverse; those are left out.
"""

import logging
import math
from collections import Counter
from collections.abc import Hashable

from epilayers.deterministic.driver import Solution, follow
from epilayers.deterministic.ensemble.errors import shares, standard_error, step_error, trough_error
from epilayers.deterministic.ensemble.mean import mean_solution
from epilayers.deterministic.ensemble.sampler import CHANGE, Sampler
from epilayers.deterministic.layers import active_layers, largest_group
from epilayers.deterministic.request import ENSEMBLE_TOLERANCE, Request
from epilayers.model import Model
from epilayers.support.progress import progress_bar
from epilayers.support.seeds import derive_seed

_RESOLUTION, _RESOLUTION_PER_MEMBER = 10_000, 50
_FEWEST = 16  # solutions, so that their spread can be trusted
_FEWEST_IN_DOUBT = 64  # where some disagree on the spells, so that their share can be trusted
_WIDEST_SPREAD = 0.015  # of one solution; beyond it, the tolerance is given up
_USUAL_SPAN = 40  # its steps, times their change. Of longer ones, fewer are taken
_AGREEING = 0.8  # of the solutions; to leave out more of them would bias the rest
_LEAD = 1e-3  # from a uniform start at this share of ε, an epidemic has turned to the eigenvector
_log = logging.getLogger("epilayers")


def solve(model: Model, request: Request, end: float = math.inf) -> Solution:
    """Solutions are added until their standard error is within the tolerance."""
    tolerance = request.tolerance or ENSEMBLE_TOLERANCE
    resolution = max(_RESOLUTION, _RESOLUTION_PER_MEMBER * largest_group(model))
    change = CHANGE * min(math.sqrt(tolerance / ENSEMBLE_TOLERANCE), 1.0)
    lead = _LEAD if request.start == "eigenvector" else 1.0

    def sample(index: int) -> Solution:
        seed = derive_seed(request.seed, "limit", index)
        sampler = Sampler(model, lead * request.epsilon, resolution, seed, change)
        return follow(sampler, model, request, "ensemble", end)

    runs = [sample(0)]
    cost = resolution / _RESOLUTION * max(len(runs[0].trajectory.knots) * change / _USUAL_SPAN, 1)
    most = max(int((_WIDEST_SPREAD / tolerance) ** 2 / cost), _FEWEST)
    with progress_bar(_FEWEST, "solution", request.progress) as bar:
        needed = _FEWEST
        bar.update()
        while True:
            for index in range(len(runs), needed):  # with no layer, nothing is sampled
                runs.append(sample(index) if active_layers(model) else runs[0])
                bar.update()
            usual, others = _by_agreement(runs)
            error = standard_error([run.trajectory for run in usual])
            trough, scattered = trough_error([run.trajectory for run in usual])
            if others and needed < _FEWEST_IN_DOUBT:
                bar.total = needed = _FEWEST_IN_DOUBT
                continue
            if error <= tolerance or needed >= most or scattered:
                break
            bar.total = needed = min(int(needed * min((error / tolerance) ** 2, 4)) + 2, most)
    if scattered:
        _log.warning(
            "The cases that outlast a trough are in groups too rare to sample, so the ensemble "
            "cannot tell when they return. The method 'ode' can, for whole shapes and small groups."
        )
    elif error > tolerance:
        _log.warning(
            "After %d solutions the ensemble's standard error is %.2g, which is over the "
            "tolerance %g; a smaller tolerance lets it run for longer.",
            needed,
            error,
            tolerance,
        )
    mean = mean_solution(usual, end)
    bias, doubt = step_error(mean.trajectory, change, lead) + trough, 0.0
    if len(usual) < _AGREEING * len(runs):
        _log.warning(
            "Only %.0f%% of the ensemble's solutions agree on how often the measures start, as a "
            "count comes very close to a threshold. The stated error covers the others, and real "
            "epidemics may go either way: simulate them.",
            100 * len(usual) / len(runs),
        )
        times = mean.trajectory.knots
        middle = shares(mean.trajectory, times)
        doubt = max(float(abs(shares(run.trajectory, times) - middle).max()) for run in others)
    return mean._replace(standard_error=error, step_error=bias + doubt)


def _by_agreement(runs: list[Solution]) -> tuple[list[Solution], list[Solution]]:
    """Those that have the commonest spells, and the others. Two at least are among the first."""

    def spells(run: Solution) -> Hashable:
        return tuple(sorted((spell.name, spell.end < math.inf) for spell in run.spells))

    commonest, count = Counter(map(spells, runs)).most_common(1)[0]
    usual = [run for run in runs if spells(run) == commonest]
    return usual * (1 if count > 1 else 2), [run for run in runs if spells(run) != commonest]
