"""The order that each layer needs, from the error that each order makes in a few trial steps.

One implicit Euler step under a constant force is an exact Laplace transform of a layer's response
to it. Four are tried: short and long, under a weak and a strong force. The error of an order is how
far their infections move when the next is added.
"""

import math
from typing import NamedTuple

import numpy as np

from epilayers.deterministic.blocks import active_layers, blocks, cell_count, non_immune_share
from epilayers.deterministic.moments.system import Depth, expanded_start, expanded_system
from epilayers.deterministic.moments.terms import MAX_ORDER, term_counts
from epilayers.deterministic.starts import sweep_layer
from epilayers.model import GENERAL, Model
from epilayers.model.history import NaturalHistory, Period
from epilayers.support.arrays import Floats

_SAFETY = 2.0  # the error of a solution, as a multiple of that of the trial steps
_PRUNING = 0.02  # the share of the tolerance for cells that are below their layer's order
_MAX_TERMS, _MAX_WORK, _MAX_STATES = 150, 3e6, 6e6  # of a cell; Σ terms² and Σ terms of a layer
_FEW_TERMS = 40  # a cell may have these, whatever the work
_SLOW_GAIN = 10  # an order that divides the error by less is hardly worth its cost
_STAND_IN_SHAPE = 4.0


class Choice(NamedTuple):
    """For one layer."""

    depth: Depth
    capacities: Floats  # [order]: see ``pruning``
    error: float  # of the shares; over the tolerance if the order that it needs costs too much


def choose_orders(model: Model, epsilon: float, tolerance: float, leeway: float) -> list[Choice]:
    """An error of ``leeway`` times the tolerance will do where further orders gain little."""
    layers = {
        name: layer.replace(rate=layer.rate * _factors(model, name)[1])
        for name, layer in active_layers(model).items()
    }
    local = [
        x.sizes.size_biased @ (x.pair_rates * np.arange(x.sizes.largest)) for x in layers.values()
    ]
    speed = model.general_rate * _factors(model, GENERAL)[1]
    speed += sum(min(float(rate), model.recovery_rate) for rate in local)
    choices = []
    for name, layer in layers.items():
        alone = model.replace(layers={name: layer}, measures={})
        least = min(block.rate for block in blocks(model.layers[name]) if block.largest > 1)
        stand_in, gap = _stand_in(model.history, least * _factors(model, name)[0])
        trials = _Trials(alone, epsilon, speed, tolerance, leeway)
        found = []
        if gap > leeway * tolerance:
            found.append(trials.choose(model.history, 0.0))
        if not found or found[0].error > gap:
            found.append(trials.choose(stand_in, gap))
        choices.append(min(found, key=lambda choice: choice.error))
    return choices


def _factors(model: Model, route: str) -> tuple[float, float]:
    """The lowest and the highest multiple of a rate that the measures can bring."""
    factors = [measure.scale.get(route, 1.0) for measure in model.measures.values()]
    spans = [(x.start, x.end) for x in model.measures.values()]
    timed = [all(isinstance(moment, float) for moment in span) for span in spans]
    # Measures with fixed times meet only where they overlap; any other may meet them all.
    fixed = np.array([(*span, x) for span, x, t in zip(spans, factors, timed, strict=True) if t])
    starts, ends, scales = fixed.reshape(-1, 3).T
    at_starts = [
        scales[(starts <= start) & (start < ends)] for start in (0.0, *starts[scales != 1])
    ]
    others = [x for x, t in zip(factors, timed, strict=True) if not t]
    return (
        min(x.clip(max=1).prod() for x in at_starts) * math.prod(min(x, 1) for x in others),
        max(x.clip(min=1).prod() for x in at_starts) * math.prod(max(x, 1) for x in others),
    )


def _stand_in(history: NaturalHistory, rate: float) -> tuple[NaturalHistory, float]:
    """A history of few stages, in which a susceptible is as likely to outlast a case; its error.

    A layer of this pair ``rate`` feels the infectious period T only through E exp(−u·T) for u from
    the rate up. Where that is tiny, a long chain of stages needs many orders and matters little.
    """
    true = history.infectious
    if true.shape <= _STAND_IN_SHAPE or rate * true.mean < 1:
        return history, math.inf
    depth = min(-true.log_transform(rate), 25.0)
    period = Period(_STAND_IN_SHAPE, rate / math.expm1(depth / _STAND_IN_SHAPE))
    gap = max(
        abs(math.exp(period.log_transform(u)) - math.exp(true.log_transform(u)))
        for u in rate * np.geomspace(1, 8, 30)
    )
    return NaturalHistory(period, history.latent), gap


class _Trials(NamedTuple):
    model: Model  # with one layer
    epsilon: float
    speed: float  # about the most that the growth rate can be
    tolerance: float
    leeway: float

    def choose(self, history: NaturalHistory, gap: float) -> Choice:
        """For a ``history`` that errs by ``gap`` itself."""
        (layer,) = self.model.layers.values()
        counts, cells = term_counts(history, layer.sizes.largest - 1), cell_count(layer)
        widest = min(max(math.sqrt(_MAX_WORK / cells), _FEW_TERMS), _MAX_TERMS, _MAX_STATES / cells)
        highest = min(int((counts <= widest).sum()) - 1, int(counts.argmax()))
        built = min(int((counts <= _FEW_TERMS).sum()) - 1, highest, 8)
        tolerance, errors = max(self.tolerance, gap / 10), []
        last, forces = self._infections(Depth(history, 0, built))
        for order in range(1, highest + 1):
            built = built if order <= built else min(built + 3, highest)
            new, _ = self._infections(Depth(history, order, built))
            change, last = float(np.max(abs(new - last) / (abs(new) + forces))), new
            errors.append(_SAFETY * change if math.isfinite(change) else 1.0)
            if order > 1 and self._suffices(errors[-2], errors[-1], tolerance):
                break
        else:  # the highest order is exact, or gains what the last ones did
            exact = counts[highest] == counts[-1] and highest < MAX_ORDER
            gain = min((errors[-1] / errors[-3]) ** 0.5, 1) if highest > 2 and errors[-3] else 1.0
            errors.append(0.0 if exact else gain * errors[-1] if errors else 1.0)
        # An error can be small by chance, so none counts as less than a later one.
        *lower, error = np.maximum.accumulate(errors[::-1])[::-1].clip(1e-16).tolist()
        capacities = np.full(MAX_ORDER + 1, np.inf)
        capacities[: len(lower)] = _PRUNING * max(tolerance, error) / np.array(lower)
        return Choice(Depth(history, len(lower), built), capacities, error + gap)

    def _suffices(self, before: float, error: float, tolerance: float) -> bool:
        if before < _SLOW_GAIN * error:
            return error <= max(tolerance, self.leeway * self.tolerance)
        return error <= tolerance and before <= 1000 * tolerance

    def _infections(self, depth: Depth) -> tuple[Floats, Floats]:
        """The layer's τ after each trial step, and the outside forces."""
        model = self.model
        slow = 1 / sum(period.mean for period in model.history.periods)
        paces = np.repeat([slow, slow + self.speed], 2)
        forces = paces * np.tile([non_immune_share(self.epsilon, model.immune), 0.5], 2)
        system = expanded_system(model, [depth], modes=1)
        start, trials = expanded_start(model, system, self.epsilon), zip(forces, paces, strict=True)
        return np.array([sweep_layer(system, start.copy(), 0, x, 1 / u) for x, u in trials]), forces
