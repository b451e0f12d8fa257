"""What a user's study says, in sentences made from its tables."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from epilayers.control.telework.draws import why_no_safe_rate
from epilayers.model.draws import UNDER

_Values = Mapping[str, float]
_STAGES = 2  # that a sentence names


class StudyLabel(NamedTuple):
    name: str
    stem: str  # its name in paths
    layer: str | None  # that telework thins
    plain: bool  # whether its groups are complete, with no overlap


def answers(study: StudyLabel, tables: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    """Plain text by topic, from the study's tables. An empty value is passed over."""
    summary, least = tables["summary"], tables.get("telework.least")
    values = dict(summary.set_index("quantity").value.dropna().items())
    notes = summary.note.dropna().tolist() if "note" in summary else []
    estimates = tables.get("fit.estimates")
    topics = {
        "Fit": () if estimates is None else _fit(estimates),
        "Holdout": _holdout(tables["fit.holdout"]) if "fit.holdout" in tables else (),
        "Caution": tables["fit.warnings"].message if "fit.warnings" in tables else (),
        "Spread": _spread(values),
        "Risk and size": _size(values),
        "Kinds": _kinds(values),
        "Stages": _stages(values),
        "Layers": _layers(values),
        "Immunity": _immunity(values),
        "Telework": () if least is None else _telework(least, study.layer),
        "Measures": _measures(tables["variants"], estimates) if "variants" in tables else (),
        "Simulation": _runs(values),
        "Scope": notes if study.plain else [_NOT_PLAIN, *notes],
    }
    return {topic: text for topic, sentences in topics.items() if (text := " ".join(sentences))}


_NOT_PLAIN = (
    "Only the simulation follows this model's mean_degree and overlap. The other answers describe "
    "the plain model, with complete groups and no overlap."
)


_DERIVED = {
    "reproduction_number": "R_I",
    "basic_reproduction_number": "R₀",
    "growth_rate": "the growth rate",
    "outbreak_probability": "the chance of an outbreak",
}


def _in_words(name: str) -> str:
    if name.startswith(UNDER):
        return f"R_I under {name.removeprefix(UNDER)} alone"
    return _DERIVED.get(name, name)


def _fit(estimates: pd.DataFrame) -> Iterator[str]:
    def listed(table: pd.DataFrame) -> str:
        rows: list[Any] = list(table.dropna().itertuples())
        return _listed(
            f"{_in_words(row.parameter)} {_number(row.value)} "
            f"({_number(row.low)} to {_number(row.high)})"
            for row in rows
        )

    yield f"The estimates, with 95% intervals, are {listed(estimates[~estimates.derived])}."
    if "assumed" in estimates and len(assumed := estimates[estimates.assumed]):
        rates = zip(assumed.parameter, assumed.value, strict=True)
        yield (
            f"The data do not determine {_listed(f'{name} ({_number(x)})' for name, x in rates)}, "
            "on which every answer below rests."
        )
    derived = listed(estimates[estimates.derived])
    yield f"With the model's other numbers exact, the estimates make {derived}."
    yield "The answers below are those of the fitted model."


def _holdout(scores: pd.DataFrame) -> Iterator[str]:
    rows: list[Any] = list(scores.itertuples())
    for row in rows:
        yield (
            f"The last {row.counts:.0f} counts of {row.report} were left out of the fit, and "
            f"{_percent(row.coverage_95)} of them lie in its 95% band. The weighted interval score "
            f"is {_number(row.interval_score)}, against {_number(row.naive_score)} for carrying "
            "the last week forward; lower is better."
        )


def _spread(values: _Values) -> Iterator[str]:
    if "reproduction_number" not in values:
        return
    number, growth = values["reproduction_number"], values.get("growth_rate")
    stated = _number(number) + _error(values, "reproduction_number")
    outcome = "an outbreak can occur" if number > 1 else "a few cases start no outbreak"
    if abs(number - 1) < 2 * values.get("reproduction_number_error", 0):
        outcome = "it is too near 1 to tell whether an outbreak can occur"
    yield f"The reproduction number R_I is {stated}, so {outcome}."
    if "basic_reproduction_number" in values:
        yield f"Counted by generations, R₀ is {_number(values['basic_reproduction_number'])}."
    if growth and math.isfinite(growth):
        yield (
            f"The early growth rate is {_number(growth)}{_error(values, 'growth_rate')}: cases "
            f"{'double' if growth > 0 else 'halve'} every {_number(math.log(2) / abs(growth))} "
            "units of time."
        )


def _size(values: _Values) -> Iterator[str]:
    if chance := values.get("outbreak_probability"):
        yield f"One case starts an outbreak with probability {_percent(chance)}."
    if size := values.get("final_size"):
        yield f"An outbreak infects {_percent(size)} of a large population."


def _kinds(values: _Values) -> Iterator[str]:
    if values.get("final_size") and (sizes := _by_name(values, "final_size_of_")):
        yield f"Within each kind, it infects {sizes}."


def _stages(values: _Values) -> Iterator[str]:
    if values.get("final_size") and (entered := _by_name(values, "entered_")):
        yield f"The shares of the population that ever enter each stage are {entered}."


def _layers(values: _Values) -> Iterator[str]:
    if shares := _by_name(values, "share_"):
        yield f"Early infections divide into {shares}."
    if rates := _by_name(values, "attack_rate_"):
        yield f"The secondary attack rate, with nobody immune, is {rates}."


def _immunity(values: _Values) -> Iterator[str]:
    if share := values.get("critical_immunity"):
        yield f"R_I is at most 1 once {_percent(share)} of people, taken at random, are immune."


def _telework(least: pd.DataFrame, layer: str | None) -> Iterator[str]:
    whom = "members" if "members" in least else "people"
    rows: list[Any] = list(least.sort_values("telework_rate", kind="stable").itertuples())
    target, reached = f"{rows[0].target:g}", [row for row in rows if row.reached]
    if not reached:
        yield (
            f"Telework in the layer {layer} cannot bring R_I down to {target}: with everyone at "
            f"home it is {_number(least.reproduction_number.min())}."
        )
    elif reached[0].sent_home < 1e-12:  # nobody, but for rounding
        yield f"R_I is at most {target} with no telework."
    else:
        rates = _listed(f"{_percent(row.telework_rate)} ({row.strategy})" for row in reached)
        yield (
            f"To bring R_I down to {target}, the least share of {whom} with no contact in the "
            f"layer {layer} is, by strategy, {rates}. The {reached[0].strategy} strategy does so "
            f"by sending {_percent(reached[0].sent_home)} of {whom} home."
        )
    if "safe_rate" in least and reached:
        yield _over_draws(reached[0])


def _over_draws(row: Any) -> str:
    words = f"Over {row.draws:,} draws of the fit, "
    if row.safe_rate == math.inf:
        return words + f"with {row.strategy} telework {why_no_safe_rate(row.reached_share)}."
    high = _percent(row.high) if row.high < math.inf else "out of reach"
    return words + (
        f"{row.strategy} telework of {_percent(row.median)} is needed, between "
        f"{_percent(row.low)} and {high}; {_percent(row.safe_rate)} suffices in 95% of them."
    )


def _measures(table: pd.DataFrame, estimates: pd.DataFrame | None) -> Iterator[str]:
    epsilon = table.epsilon.iloc[0]
    yield (
        "The answers above hold with no measure in force, and the runs below follow the model's "
        "measures."
    )
    if estimates is not None:
        fitted = estimates.set_index("parameter").value.get("epsilon", epsilon)
        if not math.isclose(fitted, epsilon, rel_tol=0.1):
            yield (
                f"The fit starts from {_percent(fitted)} infectious, and this comparison does not, "
                "so a measure with a date meets another epidemic: see the study's epsilon."
            )
    simulated = "method" in table and table.method.iloc[0] == "simulation"
    source = (
        "the mean of the runs, as the limit cannot follow them all," if simulated else "the limit"
    )
    yield f"From {_percent(epsilon)} infectious at time 0, {source} gives the following."
    rows: list[Any] = table.to_dict("records")
    for row in rows:
        home = f", for {_number(row['time_at_home'])} units of time at home a person"
        stages = "; ".join(_stage_outcomes(row))
        yield (
            f"{row['variant']}: {_percent(row['final_size'])} infected and a peak of "
            f"{_percent(row['peak_size'])}{home if row['time_at_home'] else ''}"
            f"{f' ({stages})' if stages else ''}."
        )


def _stage_outcomes(values: _Values, prefix: str = "") -> Iterator[str]:
    """For the last stages after the infectious ones: the peak, or the total if people stay."""
    entered = f"{prefix}entered_"
    for stage in [x.removeprefix(entered) for x in values if x.startswith(entered)][-_STAGES:]:
        if (peak := values.get(f"{prefix}peak_{stage}")) is None:
            yield f"{stage}: {_percent(values[entered + stage])} in the end"
        else:
            yield f"{stage}: {_percent(peak)} at its peak"


def _runs(values: _Values) -> Iterator[str]:
    if "runs" in values:
        runs = round(values["runs"])
        yield (
            f"An outbreak followed in {round(values['outbreak_chance'] * runs):,} of {runs:,} "
            f"run{'s' * (runs != 1)} from one case among {values['population']:,.0f} people."
        )
    if "mean_outbreak_final_size" in values:
        yield (
            f"The mean outbreak infected {_percent(values['mean_outbreak_final_size'])} of "
            f"them, with a peak of {_percent(values['mean_outbreak_peak_size'])} infectious at "
            f"time {_number(values['mean_outbreak_peak_time'])}."
        )
    if stages := "; ".join(_stage_outcomes(values, "mean_outbreak_")):
        yield f"Its shares in the last stages were {stages}."
    if "t_max" in values:
        yield f"Every epidemic over time is cut off at time {_number(values['t_max'])}."


def _by_name(values: _Values, prefix: str) -> str:
    return _listed(
        f"{_percent(value)} ({name.removeprefix(prefix)})"
        for name, value in values.items()
        if name.startswith(prefix)
    )


def _listed(items: Iterable[str]) -> str:
    *first, last = list(items) or [""]
    return f"{', '.join(first)} and {last}" if first else last


def _error(values: _Values, name: str) -> str:
    error = values.get(f"{name}_error")
    return f" (standard error {error:.2g})" if error else ""


def _number(value: float, edge: float = 1) -> str:
    """Three digits, or as many as it takes to tell the value from ``edge``."""
    digits = next(n for n in range(3, 18) if value == edge or float(f"{value:.{n}g}") != edge)
    return (f"{value:,.0f}" if abs(value) >= 999.5 else f"{value:.{digits}g}").replace("-", "−")


def _percent(share: float) -> str:
    return f"{_number(100 * share, edge=100)}%"
