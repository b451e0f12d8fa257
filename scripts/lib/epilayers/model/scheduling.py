"""A model's measures, as the arrays of the state machine in ``schedule``."""

import math
from typing import Any

import numpy as np

from epilayers.model.definition import Model
from epilayers.model.in_force import reach
from epilayers.model.schedule import MEASURE, OUTLOOK, Schedule

_SLACK = 1e-12  # 0.07 × 100 is a little over 7 in floating point
_CLEAR = 1e-6  # in the limit, a share is clearly past a threshold when this much beyond, relatively


def gauge_names(model: Model) -> list[str]:
    """What the model's thresholds count, in the order of a schedule's gauges."""
    thresholds = (x for measure in model.measures.values() for x in measure.thresholds.values())
    return list(dict.fromkeys(threshold.stage for threshold in thresholds))


def new_schedule(model: Model, population: int | None = None) -> Schedule:
    """Ready for its first review. Its levels count people, or are shares without ``population``."""
    arrays, gauges, count = model.arrays, gauge_names(model), len(model.measures)
    layers, (kinds, stages, routes) = list(model.layers), arrays.disease.infectivity.shape
    sizes = np.arange(max((x.sizes.largest for x in arrays.layers), default=1) + 1, dtype=np.uint16)
    records, reaches = np.zeros(count, MEASURE), [reach(arrays, x) for x in model.measures.values()]
    rows: dict[Any, int] = {}
    for own, measure, whom in zip(records, model.measures.values(), reaches, strict=True):
        moments = (measure.start, measure.end)
        own["start"], own["end"] = (x if isinstance(x, float) else np.inf for x in moments)
        own["duration"] = measure.duration or np.inf
        own["start_gauge"] = own["end_gauge"] = own["layer"] = -1
        for key, threshold in measure.thresholds.items():
            own[f"{key}_gauge"] = gauges.index(threshold.stage)
            for name, level in _levels(threshold.share(model.population), population)[key].items():
                own[name] = level
        own["repeat"], own["at_once"] = bool(measure.repeat), measure.repeat == "always"
        own["protects"], own["raises"] = whom.protects, (whom.scale > 1).any()
        own["curbs"] = bool(measure.telework or measure.quarantine or (whom.scale < 1).any())
        if (rollout := measure.rollout).share:
            own["rounds"] = rounds = rollout.round_count
            own["interval"] = (rollout.over or 0) / rounds
            own["doses"] = rollout.share / rounds * (arrays.people.share @ whom.kinds)
            own["protection"] = rollout.share / rounds * rollout.efficacy
        if telework := measure.telework:
            own["layer"] = layers.index(telework.layer)
            own["rule"] = rows.setdefault(telework, len(rows))
    rules = np.tile(sizes, (len(rows), 1))
    for rule, telework in zip(rules, rows, strict=True):
        kept = telework.on_site(model.layers[telework.layer].sizes)
        rule[1 : len(kept) + 1] = kept
    return Schedule(
        measures=records,
        scale=np.array([x.scale for x in reaches], float).reshape(count, routes),
        kinds=np.array([x.kinds for x in reaches], bool).reshape(count, kinds),
        stages=np.array([x.stages for x in reaches], bool).reshape(count, stages),
        rules=rules,
        gauges=np.array([arrays.disease.gauge(name) for name in gauges], bool).reshape(-1, stages),
        outlook=np.zeros(1, OUTLOOK)[0],
        lower=np.full(len(gauges), -np.inf),
        upper=np.full(len(gauges), np.inf),
        in_force=np.zeros(count, bool),
        started=np.zeros(count, bool),
        ended=np.zeros(count, bool),
        vaccinated=np.zeros(kinds),
        transmit=np.ones((kinds, stages, routes)),
        catch=np.ones((kinds, routes)),
        on_site=np.tile(sizes, (len(layers) + 1, 1)),
        moved=np.zeros(len(layers), bool),
    )


def _levels(share: float, population: int | None) -> dict[str, dict[str, float]]:
    """The levels of a start and of an end at this threshold.

    Among N people, the count is clearly past X·N when three standard deviations of a Poisson count
    beyond it, or half of X·N if that is less.
    """
    if population is None:
        over, under, clear, rest = share, share, share * (1 + _CLEAR), share * (1 - _CLEAR)
    else:
        count = share * population
        margin = min(3 * math.sqrt(count), count / 2)
        over, under = math.ceil(count * (1 - _SLACK)), math.floor(count * (1 + _SLACK))
        clear = math.ceil((count + margin) * (1 - _SLACK))
        rest = math.floor((count - margin) * (1 + _SLACK))
    return {
        "start": {"start_level": over, "rest_level": rest},
        # A start at the same threshold fires at ``over``, which must not count as above it.
        "end": {"end_level": under, "near_end_level": over, "clear_level": clear},
    }
