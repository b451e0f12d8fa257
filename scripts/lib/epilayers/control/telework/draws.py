"""The least telework over the draws of a fit: an interval, and a rate that is safe."""

import io
import logging
import math
import os
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from epilayers.control.telework.search import QUICK, Effort, least_step, step_at
from epilayers.model import Model
from epilayers.model.numbers import check_numbers, number_names, with_numbers
from epilayers.support.arrays import Floats
from epilayers.support.bounds import MAX_TABLE_BYTES
from epilayers.support.errors import InputError
from epilayers.support.files import read_bytes, unescaped
from epilayers.support.progress import counter
from epilayers.support.threads import ordered_map

LEVEL = 0.95
MAX_DRAWS = 1000  # that are used by default
_FEWEST = 39  # draws, for their range to hold the next one with that chance
# These are no numbers of the model: a table's index, and what else a fit estimates or derives.
_PASSED_OVER = (
    *("", "Unnamed: 0", "draw", "escape", "reporting", "dispersion", "log_likelihood"),
    *("reproduction_number", "basic_reproduction_number", "growth_rate", "outbreak_probability"),
)
_log = logging.getLogger("epilayers")


class Steps(Protocol):
    """A figure of one model, at each step of one strategy."""

    rates: Floats

    def value(self, step: int) -> float: ...
    def enough(self, step: int, target: float) -> bool: ...
    def least(self, target: float, effort: Effort) -> tuple[int, bool]: ...


class Draw(NamedTuple):
    model: Model
    epsilon: float | None  # the share infectious at time 0, if the draws have it


def read_draws(model: Model, draws: Any, most: int) -> list[Draw]:
    """One for each row, or for ``most`` evenly spaced rows; equal rows share one."""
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
    def drawn(row: tuple[float, ...]) -> Draw:
        values = dict(zip(numbers, row, strict=True))
        epsilon = values.pop("epsilon", None)
        return Draw(with_numbers(model, values), epsilon)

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
    if table.columns.has_duplicates:
        raise InputError(f"two columns are called {table.columns[table.columns.duplicated()][0]!r}")
    names = [name for name in table.columns if name not in _PASSED_OVER]
    of_model = [name for name in names if name != "epsilon"]
    check_numbers(model, {name: (0, 0) for name in of_model if name not in known}, "column")
    if not names or table.empty:
        raise InputError(
            "there is no draw of a number of the model; give a row for each draw, and columns "
            f"among {', '.join(known)}"
        )
    numbers = table[names].apply(pd.to_numeric, errors="coerce").astype(float)
    for row, column in np.argwhere(~np.isfinite(numbers.to_numpy()))[:1]:
        raise InputError(
            f"{names[column]} is {str(table[names[column]].iloc[row])!r} in draw {row + 1}; it "
            "must be a finite number"
        )
    for row, epsilon in enumerate(numbers.get("epsilon", ()), 1):
        if not 0 < epsilon < 1:
            raise InputError(f"in draw {row}, epsilon is {epsilon:g}; it must lie between 0 and 1")
    _check_rows(model, numbers[of_model])
    return numbers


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


def over_draws(
    draws: list[Draw],
    steps_of: Callable[[Draw], Steps],
    target: float,
    cores: int,
    progress: bool,
) -> dict[str, float]:
    """The columns that the draws add to one strategy's row. A rate that no step gives is infinite.

    The safe rate is no quantile of the least rates: where more telework can do worse, a rate above
    a draw's least may fail in it.
    """
    distinct = {id(draw): draw for draw in draws}
    every = [steps_of(draw) for draw in distinct.values()]

    def by_draw(function: Callable[[Steps], float]) -> Floats:
        with counter(len(every), "draw", progress) as advance:

            def counted(own: Steps) -> float:
                result = function(own)
                advance(1)
                return result

            found = dict(zip(distinct, ordered_map(counted, every, cores), strict=True))
        return np.array([found[id(draw)] for draw in draws], float)

    def least_rate(own: Steps) -> float:
        step, reached = own.least(target, QUICK)
        return own.rates[step] if reached else math.inf

    least, needed = np.sort(by_draw(least_rate)), math.ceil(LEVEL * len(draws) - 1e-9)
    safe = least[needed - 1]
    if safe < math.inf:
        rates = np.append(safe, every[0].rates[every[0].rates > safe + 1e-12])

        def value(step: int) -> float:
            return np.sort(by_draw(lambda x: x.value(step_at(x.rates, rates[step]))))[needed - 1]

        def enough(step: int) -> bool:
            return (
                by_draw(lambda x: x.enough(step_at(x.rates, rates[step]), target)).sum() >= needed
            )

        step, reached = least_step(rates, value, enough, QUICK)
        safe = rates[step] if reached else math.inf
    # One more draw would fall under the k-th of n with the chance k/(n + 1).
    beyond = max(int((1 - LEVEL) / 2 * (len(draws) + 1) + 1e-9) - 1, 0)
    return {
        "median": least[len(draws) // 2],
        "low": least[beyond],
        "high": least[-1 - beyond],
        "safe_rate": safe,
        "reached_share": np.isfinite(least).mean(),
        "draws": len(draws),
    }


def why_no_safe_rate(reached_share: float) -> str:
    """In words, for a row whose ``safe_rate`` is infinite."""
    found = f"some rate is enough in {math.floor(1000 * reached_share + 1e-6) / 10:g}% of the draws"
    if reached_share < LEVEL:
        return f"{found}, short of the 95% that a safe rate needs"
    return f"{found}, but they need different rates, and each rate fails in over 5% of them"
