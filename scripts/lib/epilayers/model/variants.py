"""A variant: a model with some measures amended, added or left out, and some numbers changed."""

from collections.abc import Mapping
from typing import Any

from pydantic import TypeAdapter, ValidationError

from epilayers.model.definition import Model
from epilayers.model.measures import Measure
from epilayers.model.numbers import replaced
from epilayers.model.timing import as_date, days_since
from epilayers.support.errors import InputError
from epilayers.support.schema import Number

# By a measure's name, its changed keys, or None to leave it out; by a number's name, its value.
Variant = dict[str, Any]

_NUMBER: TypeAdapter[float] = TypeAdapter(Number)
# Keys that say the same thing in different ways, so that a later one takes the other's place.
_RIVALS = (("end", "duration"), ("parameter", "rate"), ("strategy", "exponent"))


def varied(model: Model, variant: Mapping[str, Any]) -> Model:
    """The measures change first, so that a number may belong to a new one."""
    measures: dict[str, Any] = dict(model.measures)
    numbers = {}
    for name, change in variant.items():
        if change is None:
            if measures.pop(name, None) is None:
                raise InputError(f"the model has no measure {name!r} to leave out")
        elif isinstance(change, Mapping):
            own = measures[name].model_dump(exclude_defaults=True) if name in measures else {}
            measures[name] = amended_measure(own, change)
        elif isinstance(change, Measure):
            measures[name] = change
        else:
            numbers[name] = as_number(model, name, change)
    model = model.replace(measures=measures)
    return replaced(model, numbers) if numbers else model


def amended_measure(earlier: Any, later: Any, key: str = "") -> Any:
    """A measure's keys, changed one by one. A threshold is replaced whole."""
    if not (isinstance(earlier, Mapping) and isinstance(later, Mapping)) or key in ("start", "end"):
        return later
    result = {**earlier, **{k: amended_measure(earlier.get(k), x, k) for k, x in later.items()}}
    for rivals in _RIVALS if key in ("", "telework") else ():
        if any(later.get(rival) is not None for rival in rivals):
            result = {k: x for k, x in result.items() if k in later or k not in rivals}
    return result


def as_number(model: Model, name: str, value: Any) -> float:
    """A date stands for the days since the model's origin, where the number is a time."""
    try:
        if (date := as_date(value)) and name.endswith((".start", ".end")):
            return days_since(model.origin, name, date)
        return _NUMBER.validate_python(value)
    except ValidationError:
        raise InputError(f"{name} is {value!r}; it must be a number") from None
    except ValueError as error:
        raise InputError(str(error)) from None
