"""The result of a fit: plain tables, and the fitted model."""

import html
import json
import textwrap
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from epilayers.fitting.holdout import SCORES
from epilayers.model import Model
from epilayers.model.draws import UNDER

_ABOUT_HOLDOUT = (
    "The last counts were left out of this fit, and forecast. A lower weighted interval score is "
    "better; the naive forecast carries the last week forward:"
)


def _no_scores() -> pd.DataFrame:
    return pd.DataFrame(columns=list(SCORES)).rename_axis("report")


@dataclass(frozen=True, repr=False)
class Fit:
    """See ``docs/fitting.md`` for the columns."""

    estimates: pd.DataFrame  # value, low, high, by parameter
    derived: pd.DataFrame  # the same for R_I, R₀, growth and risk; and R_I under each measure
    warnings: pd.DataFrame  # kind, parameters, message
    draws: pd.DataFrame
    households: pd.DataFrame  # observed against fitted; empty without such data
    cases: pd.DataFrame
    model: Model
    log_likelihood: float
    fixed: dict[str, float]  # the parameters that were given, or took their default
    weekdays: dict[str, float]  # the factor on each day's reports
    widening: float  # of the intervals, as far as they rest on the cases
    assumed: tuple[str, ...] = ()  # contact rates that the data did not set; ``derived`` uses them
    holdout: pd.DataFrame = field(default_factory=_no_scores)  # the scores, by report

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"holdout": _no_scores(), **state})  # which release 0.2.0 lacked

    def tables(self) -> dict[str, pd.DataFrame]:
        """Tables that need no index: ``estimates`` has the derived values too, marked as such."""
        both = [self.estimates.assign(derived=False), self.derived.assign(derived=True)]
        others = {
            name: getattr(self, name) for name in ("warnings", "draws", "households", "cases")
        }
        return {"estimates": pd.concat(both).reset_index(), **others}

    def to_yaml(self) -> str:
        """The fitted model's file, under a comment that holds the estimates and the warnings."""
        comment = "".join(f"# {line}".rstrip() + "\n" for line in repr(self).splitlines())
        return f"# Fitted by epilayers fit.\n{comment}{self.model.to_yaml()}"

    def to_json(self) -> str:
        summary: dict[str, Any] = {
            "estimates": self.estimates.to_dict("index"),
            "log_likelihood": self.log_likelihood,
            "derived": self.derived.to_dict("index"),
            "warnings": [
                {**row, "parameters": row["parameters"].split(", ") if row["parameters"] else []}
                for row in self.warnings.to_dict("records")
            ],
            "assumed": list(self.assumed),
            "fixed": self.fixed,
            "weekdays": self.weekdays,
            "widening": self.widening,
            "holdout": self.holdout.to_dict("index"),
        }
        return json.dumps(summary, indent=2)

    def __repr__(self) -> str:
        width = max(map(len, [*self.estimates.index, *self.derived.index]))
        lines = [f"{'':{width}}  {'estimate':>10}  95% interval"]
        for part in self._parts():
            if isinstance(part, str):
                lines += (
                    textwrap.wrap(part, 100) if not part.startswith("Warning") and part else [part]
                )
            elif "interval" in part:
                lines += [f"{name:{width}}  {x:>10}  {ends}" for name, x, ends in part.itertuples()]
            else:
                lines.append(part.to_string())
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return "".join(
            f"<p>{html.escape(part)}</p>" * bool(part)
            if isinstance(part, str)
            else part.rename(columns={"interval": "95% interval"}).to_html()
            for part in self._parts()
        )

    def _parts(self) -> list[str | pd.DataFrame]:
        """Sentences and tables of text. An empty sentence is a gap."""
        measured = self.derived.index.str.startswith(UNDER)
        parts: list[str | pd.DataFrame] = [_shown(self.estimates), "", self._basis()]
        parts.append(_shown(self.derived[~measured]))
        if len(under := self.derived[measured]):
            parts += [
                "R_I under each measure alone, before anyone has been infected:",
                _shown(under),
            ]
            if weak := [name.removeprefix(UNDER) for name in under.index[under.value > 1]]:
                parts.append(
                    f"Under {' or '.join(weak)} alone R_I is above 1, so cases fall only once "
                    "enough people are immune."
                )
        if len(self.holdout):
            parts += ["", _ABOUT_HOLDOUT, _shown_scores(self.holdout)]
        parts += ["", f"Log-likelihood: {self.log_likelihood:.3f}"]
        for title, values in (("Fixed", self.fixed), ("Weekday factors", self.weekdays)):
            if values:
                parts.append(f"{title}: " + ", ".join(f"{x} {y:.4g}" for x, y in values.items()))
        if len(self.warnings):
            parts += ["", *(f"Warning: {message}" for message in self.warnings.message)]
        return parts

    def _basis(self) -> str:
        """What the derived values rest on, besides the data."""
        state = ", with no measure in force" if self.model.measures else ""
        rates = contact_rates(self.model)
        named = [f"{name} ({rates[name]:.4g})" for name in self.assumed]
        if named and self.cases.empty:
            return (
                f"A household study says nothing of {listed(named)}. So these are no estimates, "
                f"but what follows if that is right{state}:"
            )
        exact = listed([*named, "the model's other numbers"])
        return f"With {exact} taken as exact{state}:"


def _shown(table: pd.DataFrame) -> pd.DataFrame:
    rows = {
        name: (f"{x:.4g}", f"{low:.4g} to {high:.4g}" if low != high else "the same in every draw")
        for name, x, low, high in table.itertuples()
    }
    return pd.DataFrame.from_dict(rows, orient="index", columns=["estimate", "interval"])


def _shown_scores(scores: pd.DataFrame) -> pd.DataFrame:
    titles = ("counts", "in 50% band", "in 95% band", "score", "error of median", "naive score")
    forms = ("{:.0f}", "{:.0%}", "{:.0%}", "{:.4g}", "{:.4g}", "{:.4g}")
    columns = zip(titles, SCORES, forms, strict=True)
    return pd.DataFrame(
        {title: scores[x].map(form.format) for title, x, form in columns}
    ).rename_axis(None)


def contact_rates(model: Model) -> dict[str, float]:
    by_layer = {f"{name}.rate": layer.rate for name, layer in model.layers.items()}
    return {"general_rate": model.general_rate, **by_layer}


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
