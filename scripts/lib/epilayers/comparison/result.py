"""The result of a comparison, and how it is put together from each choice's samples."""

import datetime
import html
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epilayers.comparison.decision import Candidate, decide, figure
from epilayers.comparison.evaluation import Evaluated
from epilayers.comparison.question import BASELINE, Choice, Question, baseline_of

_SHOWN = 15  # choices, in print
_RECENT = 6  # points of a curve: about its last 3%


@dataclass(frozen=True, repr=False)
class Comparison:
    """See ``docs/comparing.md`` for the columns."""

    table: pd.DataFrame  # a row for each choice and outcome: mean, median, low and high
    choices: pd.DataFrame  # a row for each, the best first
    curves: pd.DataFrame  # the people in each stage over time: median, low and high
    decision: str
    basis: str  # what the figures rest on
    limits: dict[str, float]
    swept: tuple[str, ...]
    origin: datetime.date | None

    def __repr__(self) -> str:
        shown, more = choices_as_text(self).head(_SHOWN), len(self.choices) - _SHOWN
        parts = [
            textwrap.fill(self.decision, 100),
            shown.to_string() + (f"\n… and {more:,} more" if more > 0 else ""),
            textwrap.fill(self.basis, 100),
        ]
        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        decision, basis = html.escape(self.decision), html.escape(self.basis)
        return f"<p><b>{decision}</b></p>{choices_as_text(self).to_html(max_rows=50)}<p>{basis}</p>"


def choices_as_text(result: Comparison) -> pd.DataFrame:
    """The mean cost, the chance to keep the limits, and medians."""
    shown = result.choices.drop(columns=["variant", *result.swept]).set_index("choice")
    for name, column in shown.items():
        shown[name] = column.map("{:.1%}".format if name == "within_limits" else figure)
    return shown.rename_axis(None)


def summarize(question: Question, evaluated: Mapping[Choice, Evaluated]) -> Comparison:
    choices, swept, outcomes = list(evaluated), tuple(question.sweep), question.outcomes
    of_baseline = [name for x in choices if x.variant == BASELINE for name, _ in x.point]
    candidates = []
    for choice, own in evaluated.items():
        baseline = evaluated[baseline_of(choice, of_baseline)].samples
        samples = _completed(question, outcomes, own.samples, baseline)
        candidates.append(Candidate(str(choice), samples, own.noise))
    first = evaluated[choices[0]]
    unit = "runs" if first.method == "simulation" else "draws"
    decision = decide(candidates, question.limits, bool(question.costs), unit)
    if (question.limits or question.costs) and question.until is not None:
        best = choices[decision.ranking[0]]
        decision.sentences.extend(_if_postponed(best, evaluated[best].curves))

    def labelled(choice: Choice, rows: pd.DataFrame) -> pd.DataFrame:
        labels = {"variant": choice.variant, **dict.fromkeys(swept, np.nan), **dict(choice.point)}
        return rows.assign(**labels)[[*labels, *rows]]

    table, overview = [], []
    for choice, (name, samples, _) in zip(choices, candidates, strict=True):
        low, median, high = np.quantile(samples, [0.025, 0.5, 0.975], axis=0)
        rows = {"mean": samples.mean().to_numpy(), "median": median, "low": low, "high": high}
        table.append(labelled(choice, pd.DataFrame({"outcome": samples.columns, **rows})))
        means = samples.filter(["cost", "within_limits"]).mean()
        medians = samples[list(dict.fromkeys([*question.limits, "infections"]))].median()
        overview.append(labelled(choice, pd.DataFrame([{"choice": name, **means, **medians}])))
    curves = [labelled(x, own.curves.assign(choice=str(x))) for x, own in evaluated.items()]
    return Comparison(
        table=pd.concat(table, ignore_index=True),
        choices=pd.concat([overview[index] for index in decision.ranking], ignore_index=True),
        curves=pd.concat(curves, ignore_index=True),
        decision=" ".join(decision.sentences),
        basis=_basis(question, len(first.samples), first.method == "simulation"),
        limits=question.limits,
        swept=swept,
        origin=question.model.origin,
    )


def _if_postponed(best: Choice, curves: pd.DataFrame) -> list[str]:
    """A choice may win only because it pushes its epidemic beyond the comparison's end."""
    before, last = curves["median"][curves.quantity == "i"].iloc[[-_RECENT, -1]]
    if last < max(1.05 * before, 1):
        return []
    return [
        f"In {best}, cases are still rising when the comparison ends; a later until may change "
        "the answer."
    ]


def _completed(
    question: Question, outcomes: list[str], samples: pd.DataFrame, baseline: pd.DataFrame
) -> pd.DataFrame:
    """With what is averted, the cost and the limits. A measure that it lacks is never in force."""
    averted = (baseline - samples).add_prefix("averted_")
    samples = samples.join(averted).reindex(columns=outcomes, fill_value=0.0)
    if question.costs:
        samples["cost"] = samples[list(question.costs)] @ pd.Series(question.costs)
    if question.limits:
        within = samples[list(question.limits)] <= pd.Series(question.limits)
        samples["within_limits"] = within.all(axis=1).astype(float)
    return samples


def _basis(question: Question, count: int, simulated: bool) -> str:
    people = question.simulated_population or question.model.population
    if simulated:
        source = f"{count:,} simulations of each choice among {people:,} people, with paired seeds"
    else:
        source = "the large-population limit" + (f", over {count:,} draws" if count > 1 else "")
    end = "the epidemic's end" if question.until is None else question.until
    spread = " The cost is a mean, and the other outcomes are medians." if count > 1 else ""
    among = f"Outcomes count people among {question.model.population:,}."
    return f"From {source}, up to {end}. {among}{spread}"
