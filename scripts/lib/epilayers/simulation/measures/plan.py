"""A model's measures, as the arrays that a kernel reads."""

import math

import numpy as np

from epilayers.model import GENERAL, Model
from epilayers.model.measures import Threshold
from epilayers.simulation.measures.schedule import MEASURE, NEVER, OUTLOOK, Schedule
from epilayers.support.arrays import Integers

_SLACK = 1e-12  # 0.07 × 100 is a little over 7 in floating point


def telework_layers(model: Model) -> list[bool]:
    named = {each.telework.layer for each in model.measures.values() if each.telework}
    return [name in named for name in model.layers]


def new_schedule(model: Model, population: int) -> Schedule:
    layers, measures = list(model.layers), model.measures.values()
    largest = max((layer.sizes.largest for layer in model.layers.values()), default=1)
    records, scale = np.zeros(len(measures), MEASURE), np.ones((len(measures), len(layers) + 1))
    rows: dict[tuple, int] = {}
    rules: list[Integers] = []
    for own, factors, measure in zip(records, scale, measures, strict=True):
        start, end, telework = measure.start, measure.end, measure.telework
        own["start"], own["end"] = (t if isinstance(t, float) else np.inf for t in (start, end))
        own["start_level"], own["end_level"], own["layer"] = NEVER, NEVER, -1
        if isinstance(start, Threshold):
            own["start_level"] = math.ceil(start.infectious * population * (1 - _SLACK))
        if isinstance(end, Threshold):
            own["end_level"] = math.floor(end.infectious * population * (1 + _SLACK)) + 1
        own["duration"] = measure.duration or np.inf
        own["repeat"], own["vaccinate"] = measure.repeat, measure.vaccinate
        factors[:] = [measure.scale.get(route, 1) for route in (GENERAL, *layers)]
        if telework:
            own["layer"] = layers.index(telework.layer)
            own["rule"] = rows.setdefault(tuple(telework), len(rows))
            if len(rules) < len(rows):
                kept = telework.on_site(model.layers[telework.layer].sizes)
                rules.append(np.arange(largest + 1, dtype=np.uint16))
                rules[-1][1 : len(kept) + 1] = kept
    with np.errstate(divide="ignore"):
        log_scale = np.log(scale)
    return Schedule(
        measures=records,
        log_scale=log_scale,
        rules=np.array(rules, np.uint16).reshape(-1, largest + 1),
        outlook=np.zeros(1, OUTLOOK)[0],
        factors=np.empty(len(layers) + 1),
        on_site=np.empty((len(layers) + 1, largest + 1), np.uint16),
        moved=np.empty(len(layers), np.bool_),
    )
