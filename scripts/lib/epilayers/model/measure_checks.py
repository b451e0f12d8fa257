"""A measure against the rest of its model: what is refused, and what gets a warning."""

import datetime
from collections.abc import Iterator, Mapping
from contextlib import suppress

from epilayers.model.arrays import DiseaseArrays
from epilayers.model.layers import Layer
from epilayers.model.measures import Measure
from epilayers.model.names import GENERAL, INFECTIOUS, check_known
from epilayers.model.on_site import telework_rate


def check_measure(
    key: str,
    measure: Measure,
    disease: DiseaseArrays,
    kinds: list[str],
    layers: Mapping[str, Layer],
    population: int | None,
) -> None:
    routes, stages = [GENERAL, *layers], disease.stages
    check_known(f"{key}.scale", measure.scale, "route", routes)
    check_known(f"{key}.stages", measure.stages or (), "stage", stages)
    check_known(f"{key}.kinds", measure.kinds or (), "kind", kinds)
    for moment, threshold in measure.thresholds.items():
        if threshold.stage != INFECTIOUS:
            check_known(f"{key}.{moment}", [threshold.stage], "stage", stages)
        if threshold.share(population) >= 1:
            allowed = f"under the population, {population:,}" if population else "a share under 1"
            hint = "" if population else ", or a number of people if the model has a population"
            raise ValueError(
                f"{key}.{moment}.{threshold.stage} is {threshold.level:g}; it must be "
                f"{allowed}{hint}"
            )
    try:
        measure.check_repeat(population)
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None
    if telework := measure.telework:
        if telework.layer not in layers:
            raise ValueError(
                f"{key}.telework.layer is {telework.layer!r}; it must be one of the layers "
                f"({', '.join(layers) or 'there is none'})"
            )
        if layers[telework.layer].compositions:
            raise ValueError(
                f"{key}.telework: layer {telework.layer} has compositions, which telework does not "
                "support; give the layer its sizes and members, or scale its rate"
            )
    if quarantine := measure.quarantine:
        check_known(f"{key}.quarantine.layer", [quarantine.layer], "layer", layers)
        check_known(f"{key}.quarantine.stage", [quarantine.stage], "stage", stages)
        check_known(f"{key}.quarantine.scale", quarantine.scale, "route", routes)
    if measure.rollout.round_count > 1 and disease.wanes.any():
        raise ValueError(
            f"{key}.vaccinate: a rollout in several rounds is not supported with waning "
            "immunity; give each round a measure of its own"
        )


def doubts(
    key: str, measure: Measure, disease: DiseaseArrays, layers: Mapping[str, Layer]
) -> Iterator[str]:
    """Settings that are valid, but do nothing or not what they seem to."""
    for moment in ("start", "end"):
        if date := _digits_as_date(getattr(measure, moment)):
            yield (
                f"{key}.{moment} is the number {date:%Y%m%d}, a time that no epidemic reaches. "
                f"For the date, write {date}, and give the model an origin."
            )
    lasting = measure.scale or measure.telework or measure.quarantine
    if not (lasting or measure.rollout.share * measure.rollout.efficacy):
        yield f"{key} does nothing: it has no scale, telework, vaccination or quarantine."
    elif not lasting:
        yield from _vaccination_doubts(key, measure)
    if telework := measure.telework:
        law = layers[telework.layer].sizes
        if (telework.on_site(law) == law.sizes)[law.probabilities > 0].all():
            yield (
                f"{key}.telework sends nobody home. "
                + (
                    f"Its parameter, {telework.parameter:g}, keeps every group whole."
                    if telework.rate is None
                    else f"Its rate, {telework.rate:g}, counts those who are alone in "
                    f"{telework.layer} anyway, and they are {telework_rate(law):.3g} of its people."
                )
            )
    if measure.start == measure.end and measure.thresholds:
        yield (
            f"{key} starts and ends at the same threshold. It ends only if the count goes on "
            "rising after the start and then falls back, so a measure that halts the rise at once "
            "never ends. Give a lower end threshold, or a duration."
        )
    for stage in measure.stages or ():
        if not disease.infectious[disease.stages.index(stage)]:
            yield f"{key}.stages: {stage} has no infectivity, so its scale changes nothing there."


def _vaccination_doubts(key: str, measure: Measure) -> Iterator[str]:
    rollout, start, end = measure.rollout, measure.start, measure.end
    given = "duration" if measure.duration else "end" if end is not None else None
    if rollout.round_count == 1:
        # These do matter between repeats, and an end time can come before a start threshold.
        matters = measure.repeat or (isinstance(end, float) and not isinstance(start, float))
        if given and not matters:
            yield (
                f"{key}.{given} changes nothing: everyone is vaccinated at the start, and stays "
                "immune. To spread the doses over a time, write vaccinate: {share: …, over: …}."
            )
        return
    length = (
        end - start if isinstance(end, float) and isinstance(start, float) else measure.duration
    )
    if length and length <= (rollout.over or 0) * (1 - 1 / rollout.round_count):
        yield f"{key}.{given} comes before the rollout's last round, so fewer doses are given."


def _digits_as_date(time: object) -> datetime.date | None:
    if isinstance(time, float) and time.is_integer() and 1900_00_00 < time < 2200_00_00:
        with suppress(ValueError):
            return datetime.date.fromisoformat(str(int(time)))
    return None
