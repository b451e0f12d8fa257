"""A fit file, or the same keys as a mapping, and the tables that it names."""

import datetime
import os
import reprlib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from epilayers.fitting.problem import CurveSettings, Effort, Problem, StudySettings, spelled_out
from epilayers.model import ModelEntry
from epilayers.model.initial import initial_start
from epilayers.model.timing import as_date
from epilayers.support.errors import InputError
from epilayers.support.files import PathLike
from epilayers.support.schema import Number
from epilayers.support.yaml_files import read_yaml
from epilayers.tables.counts import CountOptions, read_counts
from epilayers.tables.households import HouseholdOptions, read_households
from epilayers.tables.options import Day


class _Households(StudySettings, HouseholdOptions):
    table: Any


class _Cases(CurveSettings, CountOptions):
    table: Any
    # These three take the place of the model's own.
    origin: Day | None = None
    population: Annotated[Number, Field(ge=2, le=1e11)] | None = None
    start: Literal["uniform", "eigenvector"] | None = None


def _rows(parameters: Any) -> Any:
    """A table of ranges has a row for each name."""
    if hasattr(parameters, "iterrows"):
        return dict(parameters.iterrows())
    return parameters.to_dict() if hasattr(parameters, "to_dict") else parameters


class _File(Effort):
    model: ModelEntry
    households: _Households | None = None
    cases: _Cases | None = None
    parameters: Annotated[
        dict[str, Annotated[Any, BeforeValidator(spelled_out)] | None], BeforeValidator(_rows)
    ]


FitLike = Problem | Mapping[str, Any] | PathLike


def as_problem(source: FitLike, folder: PathLike = ".") -> Problem:
    """Read the model and the tables. Their paths are relative to the fit file, or to ``folder``."""
    if isinstance(source, Problem):
        return source
    if isinstance(source, str | os.PathLike):
        name, keys, folder = str(source), read_yaml(source), Path(source).parent
    elif isinstance(source, Mapping):
        name, keys = "fit", dict(source)
    else:
        raise InputError(
            f"the fit is {reprlib.repr(source)}; it must be the path of a fit file, or its keys"
        )
    file = _File.parse(keys, name, folder=Path(folder))
    origins = {file.model.origin, file.cases and file.cases.origin} - {None}
    if file.cases and len(origins) > 1:
        raise InputError(
            f"{name}: cases.origin is {file.cases.origin}, and the model's origin, from which its "
            f"measures count, is {file.model.origin}; keep one"
        )
    origin: Any = origins.pop() if origins else None
    epidemic = {"origin": origin}
    if cases := file.cases:
        epidemic["population"] = round(cases.population or 0) or file.model.population
        epidemic["start"] = initial_start(file.model, cases.start)
    return Problem.parse(
        {
            "model": {**dict(file.model), **epidemic},
            "households": file.households and _study(file.households, Path(folder)),
            "cases": file.cases and _curve(file.cases, Path(folder), origin),
            "parameters": {
                key: _in_days(key, entry, origin, name)
                for key, entry in file.parameters.items()
                if entry is not None
            },
            **_keys(file, Effort),
        },
        name,
    )


def _keys(section: Any, schema: Any) -> dict[str, Any]:
    return {key: getattr(section, key) for key in schema.model_fields}


def _table(table: Any, folder: Path) -> Any:
    if not isinstance(table, str | os.PathLike):
        return table
    return folder / os.path.expanduser(table)  # noqa: PTH111 (Path's raises on an unknown user)


def _study(section: _Households, folder: Path) -> dict[str, Any]:
    table = read_households(_table(section.table, folder), section)
    columns = ("susceptibles", "index", "infected", "households")
    return _keys(section, StudySettings) | {key: getattr(table, key).tolist() for key in columns}


def _curve(section: _Cases, folder: Path, origin: datetime.date | None) -> dict[str, Any]:
    table = read_counts(_table(section.table, folder), section)
    return _keys(section, CurveSettings) | {
        "name": table.name,
        "times": table.times(origin).tolist(),
        "lengths": table.lengths.tolist(),
        "counts": table.counts.tolist(),
    }


def _in_days(key: str, entry: Any, origin: datetime.date | None, source: str) -> Any:
    """The start and the end of a measure may lie between dates."""
    if not isinstance(entry, Mapping) or not key.endswith((".start", ".end")):
        return entry
    dates = {end: date for end, value in entry.items() if (date := as_date(value))}
    if dates and origin is None:
        raise InputError(
            f"{source}: parameters.{key} has a date; give an origin, the date of time 0"
        )
    return {**entry, **{end: (date - origin).days for end, date in dates.items() if origin}}
