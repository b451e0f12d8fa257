"""The steps of a forecast, from the dates or times that the user gives."""

import datetime
import math
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from epilayers.model.timing import as_date
from epilayers.support.arrays import Floats
from epilayers.support.bounds import positive_number
from epilayers.support.errors import InputError

MAX_STEPS = 10_000
_LAST_DATE = datetime.date(2261, 12, 31)  # that pandas holds


def step_edges(origin: datetime.date | None, until: Any, since: Any, step: Any) -> Floats:
    """Whole steps, counted back from ``until``. The first starts at ``since`` or after it."""
    step = positive_number("step", step)
    end = _time(origin, "until", until, inclusive=True)
    start = 0.0 if since is None else _time(origin, "from", since, inclusive=False)
    if origin and not step.is_integer():
        raise InputError(f"step is {step:g}; with an origin it must be a whole number of days")
    count = (end - start) / step + 1e-9
    if count < 1:
        first = since if since is not None else origin or "time 0"
        raise InputError(f"until is {until}; that leaves no step of {step:g} from {first} on")
    if count >= MAX_STEPS + 1:
        raise InputError(
            f"until is {until}, which makes {count:,.0f} steps of {step:g}; a forecast takes "
            f"{MAX_STEPS:,}. Give an earlier until, or a longer step"
        )
    return (end - step * np.arange(math.floor(count), -1, -1)).clip(0)


def last_days(origin: datetime.date, ends: Floats) -> list[str]:
    """The date of the day that ends at each of these times."""
    days = pd.Timestamp(origin) + pd.to_timedelta(np.ceil(ends) - 1, unit="D")
    return list(days.strftime("%Y-%m-%d"))


def _time(origin: datetime.date | None, key: str, given: Any, inclusive: bool) -> float:
    """A date stands for the end of that day if it is ``inclusive``, and else for its start."""
    value = given.astype("M8[D]").item() if isinstance(given, np.datetime64) else given
    if date := as_date(value):
        if origin is None:
            raise InputError(
                f"{key} is the date {date}, but the model has no origin, the date of time 0; give "
                "it one, or give a time"
            )
        if date < origin:
            raise InputError(f"{key} is {date}; it must not be before the origin, {origin}")
        value = (date - origin).days + inclusive
    with suppress(ValueError):
        value = float(value) if isinstance(value, str) else value
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(
            f"{key} is {given!r}; it must be a date, such as 2020-05-10, or a time from 0 up"
        )
    time = float(value)
    if origin and not (time.is_integer() and time <= (_LAST_DATE - origin).days):
        raise InputError(
            f"{key} is {given}; with an origin it must be a date such as 2020-05-10, or a whole "
            f"number of days, up to the year {_LAST_DATE.year}"
        )
    return time
