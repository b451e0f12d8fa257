"""The scenarios of Table A1 and Figure A1, and their horizons."""

import math
from typing import Any

import numpy as np
import pandas as pd

from epilayers.deterministic.request import Request
from epilayers.deterministic.solution import solve
from epilayers.exact.final_size import final_size
from epilayers.exact.reproduction import reproduction
from epilayers.papers.limit.config import Rates, ScenariosConfig, Setting
from epilayers.papers.limit.setting import labelled, model_of

_LEVEL, _ROUNDING = 0.01, 5  # T is when i falls back below 1%, rounded down to a multiple of 5
_DRAWN = 1.25  # curves go on to this multiple of the latest such time


def scenario_tables(
    setting: Setting, config: ScenariosConfig, published: list[dict[str, Any]]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row per scenario, beside the ``published`` row of the same rates; and their curves."""
    rows: list[dict[str, Any]] = []
    courses = []
    for family, members in config.families.items():
        for rates in members or ():
            model = model_of(setting, rates)
            course = solve(model, Request(epsilon=config.epsilon)).trajectory
            number, shares = reproduction(model)
            crossing = course.curve("i").falls_to(_LEVEL)
            courses.append(course)
            rows.append(
                {
                    "scenario": len(rows) + 1,
                    "family": family,
                    **{f"{name}_rate": rate for name, rate in rates},
                    "reproduction_number": number,
                    **{f"share_{name}": share for name, share in shares.items()},
                    "final_size": course.final_size,
                    "final_size_by_formula": final_size(model, config.epsilon),
                    "crossing_time": crossing,
                    "crossing_s": float(course.at(np.array([crossing]))["s"][0]),
                    "crossing_i": _LEVEL,
                    "horizon": crossing // _ROUNDING * _ROUNDING,
                    **_printed(rates, published),
                }
            )
    table = pd.DataFrame(rows)
    ends = table.crossing_time.fillna(_ROUNDING / setting.recovery_rate)
    times = np.linspace(0, _DRAWN * ends.max(), setting.points)
    curves = pd.concat(
        labelled(pd.DataFrame({"t": times, **course.at(times)})[["t", "s", "i"]], scenario=number)
        for number, course in enumerate(courses, start=1)
    )
    return table, curves


def _printed(rates: Rates, published: list[dict[str, Any]]) -> dict[str, float]:
    row = next((row for row in published if row["rates"] == list(dict(rates).values())), {})
    shares = zip(dict(rates), row.get("shares", [math.nan] * 3), strict=True)
    return {
        "printed_reproduction_number": row.get("reproduction_number", math.nan),
        **{f"printed_share_{name}": share for name, share in shares},
        "printed_horizon": row.get("horizon") or math.nan,
    }
