"""The result of a forecast."""

import html
import textwrap
from dataclasses import dataclass

import pandas as pd

TARGET_OF_R = "reproduction_number"


@dataclass(frozen=True, repr=False)
class Forecast:
    """See ``docs/forecasting.md`` for the columns."""

    table: pd.DataFrame  # in the format of the forecast hubs
    basis: str  # what the figures rest on
    step: float
    reports: tuple[str, ...]  # the targets that have the noise of an observation
    spells: pd.DataFrame  # measure, start, end: the times at which each is in force
    observed: pd.DataFrame  # target, the date or t, value: the counts of a fit that was given
    origin: pd.Timestamp | None

    def bands(self) -> pd.DataFrame:
        """A row for each target and step: the median, and the ends of the 50% and 95% bands."""
        names = {0.5: "median", 0.025: "low", 0.975: "high", 0.25: "low_50", 0.75: "high_50"}
        keys = ["target", "t" if self.origin is None else "target_end_date"]
        level = self.table.output_type_id
        bands = self.table.loc[level == 0.5, keys].reset_index(drop=True)
        return bands.assign(
            **{name: self.table.value[level == x].to_numpy() for x, name in names.items()}
        )

    def __repr__(self) -> str:
        return f"{summary_as_text(self).to_string()}\n\n{textwrap.fill(self.basis, 100)}"

    def _repr_html_(self) -> str:
        return f"{summary_as_text(self).to_html()}<p>{html.escape(self.basis)}</p>"


def summary_as_text(result: Forecast) -> pd.DataFrame:
    """For each target: its last step, and the step in which its median is highest."""
    rows = {}
    for target, band in result.bands().groupby("target", sort=False):
        shown = "{:.2f}".format if target == TARGET_OF_R else _people
        last, top = band.iloc[-1], band.loc[band["median"].idxmax()]
        rows[target] = {
            "last step": _when(last),
            "median": shown(last["median"]),
            "95% band": f"{shown(last.low)} to {shown(last.high)}" * int(last.low < last.high),
            "highest median": shown(top["median"]),
            "in step": _when(top),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def _when(row: pd.Series) -> str:
    return f"{row.t:g}" if "t" in row else str(row.target_end_date)


def _people(count: float) -> str:
    return f"{count:,.0f}" if count >= 10 or count == round(count) else f"{count:.2g}"
