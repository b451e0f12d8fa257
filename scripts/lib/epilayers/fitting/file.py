"""A fit file, or the same keys as a mapping, and the tables that it names."""

import datetime
import logging
import os
import reprlib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from epilayers.fitting.problem import (
    CASES,
    CurveSettings,
    Problem,
    Settings,
    StudySettings,
    spelled_out,
)
from epilayers.model import Model, ModelEntry, Text
from epilayers.model.initial import initial_start
from epilayers.model.reports import Delay, Report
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
    # These take the place of the model's own.
    delay: Delay | None = None
    origin: Day | None = None
    population: Annotated[Number, Field(ge=2, le=1e11)] | None = None
    start: Literal["uniform", "eigenvector"] | None = None


def _rows(parameters: Any) -> Any:
    """A table of ranges has a row for each name."""
    if hasattr(parameters, "iterrows"):
        return dict(parameters.iterrows())
    return parameters.to_dict() if hasattr(parameters, "to_dict") else parameters


class _File(Settings):
    model: ModelEntry
    households: _Households | None = None
    cases: _Cases | None = None
    series: dict[Text, _Cases] = Field(default_factory=dict)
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
    try:
        sections = _sections(file)
        epidemic = _epidemic(file.model, sections)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    origin, reports = epidemic["origin"], epidemic["reports"]
    return Problem.parse(
        {
            "model": {**dict(file.model), **epidemic},
            "households": file.households and _study(file.households, Path(folder)),
            "series": {
                report: _curve(key, section, reports[report], Path(folder), origin)
                for report, (key, section) in sections.items()
            },
            "shorthand": file.cases is not None,
            "parameters": {
                key: _in_days(key, entry, origin, name)
                for key, entry in file.parameters.items()
                if entry is not None
            },
            **_keys(file, Settings),
        },
        name,
    )


def _sections(file: _File) -> dict[str, tuple[str, _Cases]]:
    """By the name of its report, each series with its key in the file."""
    sections = {name: (f"series.{name}", section) for name, section in file.series.items()}
    for name in (name for name in sections if name not in file.model.reports):
        raise InputError(
            f"series.{name}: the model has no report of that name; its reports are "
            f"{', '.join(file.model.reports) or 'none'}. Say under the model's reports what is "
            "counted, such as {entering: hospital}"
        )
    if file.cases:
        if CASES in sections:
            raise InputError("cases and series.cases are both given; keep one")
        report = file.model.reports.get(CASES, Report())
        if stage := report.entering or report.present:
            raise InputError(
                f"cases counts new infections, but the model's report cases counts the stage "
                f"{stage}; give its table under series"
            )
        sections = {CASES: (CASES, file.cases), **sections}
    return sections


def _epidemic(model: Model, sections: dict[str, tuple[str, _Cases]]) -> dict[str, Any]:
    """The keys of the model that the series may give. All series count the same epidemic."""

    def agreed(key: str) -> Any:
        given = {f"{at}.{key}": x for at, each in sections.values() if (x := getattr(each, key))}
        if key == "origin" and model.origin:
            given["the model's origin, from which its measures count,"] = model.origin
        if len(set(given.values())) > 1:
            raise InputError(", and ".join(f"{k} is {x}" for k, x in given.items()) + "; keep one")
        return next(iter(given.values()), None)

    reports = dict(model.reports)
    for name, (_, section) in sections.items():
        report = reports.get(name, Report())
        reports[name] = report.replace(delay=section.delay or report.delay)
    found = {"origin": agreed("origin"), "reports": reports}
    if sections:
        found["population"] = round(agreed("population") or 0) or model.population
        found["start"] = initial_start(model, agreed("start"))
    return found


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


def _curve(
    key: str, section: _Cases, report: Report, folder: Path, origin: datetime.date | None
) -> dict[str, Any]:
    if report.present:  # such counts may well rise for weeks, as a running total does
        for option in (option for option in ("cumulative", "rows") if getattr(section, option)):
            raise InputError(
                f"{key}.{option} is for events, and this report counts the people present in "
                f"{report.present}; take it out, or fit a report of those entering"
            )
        section = section.model_copy(update={"cumulative": False})
    table = read_counts(_table(section.table, folder), section)
    if report.present and table.lengths.max() > 1 and not section.stamp:
        logging.getLogger("epilayers").warning(
            "%s: each count is taken as those present at the END of its %g days. If it is that of "
            "the date beside it, give stamp: end.",
            key,
            table.lengths.max(),
        )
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
