"""The draws of a fit as models, for the questions that carry its uncertainty forward."""

import io
import logging
import os
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from epilayers.model.definition import Model
from epilayers.model.numbers import check_numbers, number_names, with_numbers
from epilayers.support.bounds import MAX_TABLE_BYTES
from epilayers.support.errors import InputError
from epilayers.support.files import read_bytes, unescaped

MAX_DRAWS = 1000  # that are used by default
_FEWEST = 39  # draws, for their range to hold the next one with that chance
LUCK = "luck"  # the column of the factor by which chance put the first cases ahead of ε
UNDER = "reproduction_number_"  # before a measure's name, in the column of R_I under it
_OF_CASES = ("reporting", "dispersion")  # a fit's short names for these of the report "cases"
# These are no numbers of the model: a table's index, and what else a fit estimates or derives.
_PASSED_OVER = (
    *("", "Unnamed: 0", "draw", "escape", "log_likelihood", LUCK, *_OF_CASES),
    *("reproduction_number", "basic_reproduction_number", "growth_rate", "outbreak_probability"),
)
_log = logging.getLogger("epilayers")


def read_draws(model: Model, draws: Any, most: int) -> list[Model]:
    """A model for each row, or for ``most`` evenly spaced rows; equal rows share one.

    Its ``epsilon`` includes the draw's luck, so that the limit follows the counts that were fitted.
    """
    table, source = getattr(draws, "draws", draws), "draws"
    if isinstance(table, str | os.PathLike):
        table, source = _read(table), os.fspath(table)
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"draws is a {type(draws).__name__}; it must be a CSV file, a DataFrame or a fit, with "
            "a column for each parameter and a row for each draw"
        )
    try:
        numbers = _numbers(model, table)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    if len(numbers) > most:
        _log.warning(
            "This uses %d of the %d draws, evenly spaced; --max-draws (max_draws= in Python) "
            "takes more.",
            most,
            len(numbers),
        )
        numbers = numbers.iloc[np.linspace(0, len(numbers) - 1, most).round().astype(int)]
    if len(numbers) < _FEWEST:
        _log.warning("%d draw(s) are too few for a 95%% interval; it is their range.", len(numbers))

    @cache
    def drawn(row: tuple[float, ...]) -> Model:
        return with_numbers(model, dict(zip(numbers, row, strict=True)))

    return [drawn(row) for row in numbers.itertuples(index=False, name=None)]


def _read(path: str | os.PathLike[str]) -> pd.DataFrame:
    content = read_bytes(path, MAX_TABLE_BYTES)
    try:  # read as data, the header cannot be shorter than the rows
        cells = pd.read_csv(io.BytesIO(content), header=None, dtype=str, keep_default_na=False)
    except ValueError as error:
        raise InputError(
            f"{os.fspath(path)}: this is no CSV file of draws, as `epilayers fit --draws` writes: "
            f"{str(error).strip()}"
        ) from None
    return cells.iloc[1:].set_axis(cells.iloc[0].str.strip().tolist(), axis=1)


def _numbers(model: Model, table: pd.DataFrame) -> pd.DataFrame:
    known = number_names(model)
    # A name such as "=home.rate" is written behind an apostrophe, for the sake of spreadsheets.
    table = table.rename(columns=lambda name: name if name in known else unescaped(name))
    if "cases" in model.reports:
        table = table.rename(columns={x: f"cases.{x}" for x in _OF_CASES})
    if table.columns.has_duplicates:
        raise InputError(f"two columns are called {table.columns[table.columns.duplicated()][0]!r}")
    names = [name for name in table.columns if name in known or not _is_passed_over(model, name)]
    check_numbers(model, {name: (0, 0) for name in names if name not in known}, "column")
    if not names or table.empty:
        raise InputError(
            "there is no draw of a number of the model; give a row for each draw, and columns "
            f"among {', '.join(known)}"
        )
    names += [LUCK] if LUCK in table and "epsilon" in table else []
    numbers = table[names].apply(pd.to_numeric, errors="coerce").astype(float)
    for row, column in np.argwhere(~np.isfinite(numbers.to_numpy()))[:1]:
        raise InputError(
            f"{names[column]} is {str(table[names[column]].iloc[row])!r} in draw {row + 1}; it "
            "must be a finite number"
        )
    if LUCK in numbers:
        numbers["epsilon"] *= numbers.pop(LUCK)
    _check_rows(model, numbers)
    return numbers


def _is_passed_over(model: Model, name: Any) -> bool:
    """A fit adds the report "cases" to its model, and its draws serve the model without it too."""
    of_cases = tuple(f"cases.{key}" for key in (*_OF_CASES, "delay.", "weekdays."))
    prefixes = (UNDER,) if "cases" in model.reports else (UNDER, *of_cases)
    return name in _PASSED_OVER or str(name).startswith(prefixes)


def _check_rows(model: Model, numbers: pd.DataFrame) -> None:
    """Every draw may be valid though a corner of their box is not."""
    try:
        check_numbers(model, {name: (x.min(), x.max()) for name, x in numbers.items()})
    except InputError:
        for index, row in enumerate(numbers.to_dict("records"), 1):
            try:
                check_numbers(model, {name: (value, value) for name, value in row.items()})
            except InputError as error:
                raise InputError(f"in draw {index}, {error}") from None
