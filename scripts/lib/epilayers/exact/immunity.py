"""The least immunity at which R_I is at most 1."""

import math
from typing import NamedTuple

from epilayers.exact.outbreaks import local_outbreak
from epilayers.exact.reproduction import affordable_groups, general_contacts
from epilayers.exact.roots import falling_root
from epilayers.model import Model


class Estimate(NamedTuple):
    value: float
    error: float  # a standard error; 0 for an exact value


def threshold(model: Model, seed: int) -> Estimate:
    """It does not depend on the immunity that the model has."""
    model = model.replace(immune=0)
    # A search takes some ten samples.
    groups = min(2**18, affordable_groups(model, seed) / 16)

    def excess(immune: float) -> Estimate:
        """The shares' sum at R = 1, less 1."""
        if immune == 1:
            return Estimate(-1.0, 0.0)
        changed = model.model_copy(update={"immune": immune})
        total, noise = general_contacts(changed) - 1, 0.0
        for index, layer in enumerate(model.layers.values()):
            outbreak = local_outbreak(changed, layer, groups, seed + index)
            total += (mean := outbreak.mean(0)) / (1 + mean)
            noise += outbreak.variance(0) / (1 + mean) ** 4
        return Estimate(total, math.sqrt(noise))

    if not excess(0.0).error:
        return Estimate(falling_root(lambda x: excess(x).value, 0.0, 1.0), 0.0)
    # Every level has its own noise, so a root would be picked for it. Take one step from there.
    level = falling_root(lambda x: excess(x).value, 0.0, 1.0, 1e-2)
    low, high = max(level - 0.05 * (1 - level), 0), level + 0.05 * (1 - level)
    slope = (excess(low).value - excess(high).value) / (high - low)
    miss, error = excess(level)
    if slope <= 0 or level + miss / slope < -4 * error / slope:
        return Estimate(level, high - low if slope <= 0 else 0.0)
    return Estimate(min(max(level + miss / slope, 0.0), high), error / slope)
