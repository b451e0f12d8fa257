"""Tables that set our values beside the printed ones, under headings in words."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd


class Layout(NamedTuple):
    title: str
    note: str
    # By column of the CSV table: its heading, and our format and the paper's, as in ".5f .3f".
    # With a single format, the two are the same.
    columns: Mapping[str, tuple[str, str]]


class Comparison(NamedTuple):
    title: str
    note: str
    header: list[str]
    rows: list[list[tuple[str, str]]]  # each cell is our value, and the printed one or ""


def _rates(style: str) -> dict[str, tuple[str, str]]:
    symbols = {"general": "β", "household": "λ_H", "workplace": "λ_W"}
    return {f"{x}_rate": (f"{x.capitalize()} rate {y}", style) for x, y in symbols.items()}


def _shares(style: str) -> dict[str, tuple[str, str]]:
    symbols = {"general": "p_G", "household": "p_H", "workplace": "p_W"}
    return {f"share_{x}": (f"{x.capitalize()} share {y}", style) for x, y in symbols.items()}


LAYOUTS = {
    "scenarios": Layout(
        "The scenarios of the footprint paper",
        "Its Tables 3 and 4, on the French size laws, with a mean infectious period of 1. Our "
        "values are exact, and the paper's are estimates. Scenarios 1, 2, 4 and 5 are the fast "
        "epidemics of the figures, and 6, 7, 8 and 10 the slow ones.",
        {
            "scenario": ("Scenario", ""),
            "kind": ("Kind", ""),
            **_rates(".3f"),
            "workplace_rate": ("Workplace rate λ_W", ".5f .3f"),
            "growth_rate": ("Growth rate r", ".4f"),
            "reproduction_number": ("Reproduction number R_I", ".4f"),
            **_shares(".4f"),
        },
    ),
    "size_laws": Layout(
        "The size laws and their sets",
        "The footprint paper's Table 2. Households are those of France and workplaces those of "
        "Île-de-France. Sets A, B and C are random workplace laws: in A the mean varies, and in B "
        "and C only the variance does.",
        {
            "set": ("Law or set", ""),
            "laws": ("Laws", "d"),
            "largest": ("Largest size", "d"),
            "least_mean": ("Least mean", ".1f"),
            "greatest_mean": ("Greatest mean", ".1f"),
            "least_variance": ("Least variance", ".1f"),
            "greatest_variance": ("Greatest variance", ".1f"),
        },
    ),
    "runtime_scenarios": Layout(
        "The timed scenarios of the limit paper",
        "Its Table A1, whose reproduction numbers and shares are nominal. T is when the share "
        "infectious falls back below 1%, rounded down to a multiple of 5.",
        {
            "scenario": ("Scenario", ""),
            **_rates(".5g"),
            "reproduction_number": ("Reproduction number R_I", ".2f .1f"),
            **_shares(".2f .1f"),
            "horizon": ("Horizon T", ".0f"),
        },
    ),
}


def comparison(layout: Layout, table: pd.DataFrame) -> Comparison:
    """The printed value of a column is in the column ``printed_`` + its name."""
    rows = [
        [
            (
                _text(row[name], formats.partition(" ")[0]),
                _text(row.get(f"printed_{name}"), formats.rpartition(" ")[2]),
            )
            for name, (_, formats) in layout.columns.items()
        ]
        for row in table.to_dict("records")
    ]
    return Comparison(layout.title, layout.note, [x for x, _ in layout.columns.values()], rows)


def _text(value: Any, style: str) -> str:
    if pd.isna(value):
        return ""
    return format(value, style).replace("-", "−") if style else str(value)
