"""The result of a fit: plain tables, and the fitted model."""

import json
import textwrap
from dataclasses import dataclass
from typing import Any

import pandas as pd

from epilayers.model import Model


@dataclass(frozen=True, repr=False)
class Fit:
    """See ``docs/fitting.md`` for the columns."""

    estimates: pd.DataFrame  # value, low, high, by parameter
    derived: pd.DataFrame  # the same for R_I, R₀, growth and risk, with no measure in force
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
        }
        return json.dumps(summary, indent=2)

    def __repr__(self) -> str:
        width = max(map(len, [*self.estimates.index, *self.derived.index]))

        def rows(table: pd.DataFrame) -> list[str]:
            return [
                f"{name:{width}}  {value:10.4g}  "
                + (f"{low:.4g} to {high:.4g}" if low != high else "the same in every draw")
                for name, value, low, high in table.itertuples()
            ]

        lines = [f"{'':{width}}  {'estimate':>10}  95% interval", *rows(self.estimates)]
        lines += ["", *textwrap.wrap(self._basis(), 100), *rows(self.derived)]
        lines += ["", f"Log-likelihood: {self.log_likelihood:.3f}"]
        for title, values in (("Fixed", self.fixed), ("Weekday factors", self.weekdays)):
            if values:
                lines.append(f"{title}: " + ", ".join(f"{x} {y:.4g}" for x, y in values.items()))
        if len(self.warnings):
            lines += ["", *(f"Warning: {message}" for message in self.warnings.message)]
        return "\n".join(lines)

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


def contact_rates(model: Model) -> dict[str, float]:
    by_layer = {f"{name}.rate": layer.rate for name, layer in model.layers.items()}
    return {"general_rate": model.general_rate, **by_layer}


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
