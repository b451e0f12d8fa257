"""How a later config amends an earlier one: key by key, unless it restates a whole value."""

from collections.abc import Mapping
from typing import Any

from epilayers.model.definition import SHORTHAND
from epilayers.model.variants import amended_measure
from epilayers.support.errors import InputError

Keys = tuple[str, ...]
_SECTIONS = ("layers", "stages", "kinds", "measures", "reports")  # of a model, each by name


def as_text_keys(value: Any, keys: Keys = ()) -> Any:
    """Text for every key, and None for "null", which ``--config`` leaves as text.

    A module's config has been merged already, and may hold both 6 from a file and "6" from the
    command line. The latter amends the former.
    """
    if not isinstance(value, Mapping):
        return None if isinstance(value, str) and value == "null" else value
    result: dict[str, Any] = dict.fromkeys(map(str, value))
    for key in sorted(value, key=lambda key: isinstance(key, str)):
        inner = (*keys, str(key))
        if isinstance(key, bool | float):
            raise InputError(f"config: YAML has read a key as {'.'.join(inner)}; put it in quotes")
        result[str(key)] = merged(result[str(key)], as_text_keys(value[key], inner), inner)
    return result


def merged(earlier: Any, later: Any, keys: Keys = ()) -> Any:
    """The earlier order of keys is kept: that of the Sobol inputs is the order of the design."""
    if not isinstance(later, dict):
        return later
    if isinstance(earlier, str):
        earlier = _long_form(earlier, keys)
    if not isinstance(earlier, dict) or _is_restated(earlier, later, keys):
        return later
    match keys:
        case ("studies", _, "variants", _, _) | ("studies", _, "comparison", "variants", _, _):
            return amended_measure(earlier, later)
        case (*_, "model", "measures", _):
            measure = amended_measure(earlier, later)
            return {key: _stated(x) if key == "scale" else x for key, x in measure.items()}
    result = earlier | {key: merged(earlier.get(key), x, (*keys, key)) for key, x in later.items()}
    match keys:
        case ("sobol",) if "model" in later:
            result["inputs"] = _inputs_left(result, later.get("inputs"))
        case ("studies", _):
            return _either(result, later, ["model"], ["fit"])
        case ("footprint", "scenarios", _):
            return _either(result, later, ["workplace_share"], ["workplace_rate"])
        case ("sobol", "model") | ("studies", _, "model") | ("studies", _, "comparison", "model"):
            return _either(_stated(result), later, ["stages"], list(SHORTHAND))
        case (*_, "model", section) if section in _SECTIONS:
            return _stated(result)
        case (*_, "model", "stages", _, "next") | (*_, "model", "layers", _, "members"):
            return _stated(result)
        case (*_, "model", "layers", _):
            return _either(_stated(result), later, ["sizes", "members"], ["compositions"])
        case (*_, "model", "reports", _):
            return _either(_stated(result), later, ["entering"], ["present"])
    return result


def _long_form(path: str, keys: Keys) -> Any:
    """A path that stands for a mapping, which can be amended."""
    match keys:
        case ("studies", _):
            return {"model": path}
        case ("studies", _, "comparison"):
            return {"file": path}
    return path


def _stated(values: Any) -> Any:
    """Without the entries that a later null has dropped."""
    if not isinstance(values, dict):
        return values
    return {key: value for key, value in values.items() if value is not None}


def _either(result: dict[str, Any], later: dict[str, Any], *forms: list[str]) -> dict[str, Any]:
    """Of forms that say the same thing with different keys, a later one displaces the others."""
    unused = [form for form in forms if all(later.get(key) is None for key in form)]
    displaced = {key for form in unused for key in form} if len(unused) < len(forms) else set()
    return {key: x for key, x in result.items() if key in later or key not in displaced}


def _is_restated(earlier: dict[str, Any], later: dict[str, Any], keys: Keys) -> bool:
    match keys:
        case ("sobol", "inputs", _):
            return {"low", "high"} <= later.keys()
        case ("sobol", "model") | ("studies", _, "model") | ("studies", _, "comparison", "model"):
            return _is_whole_model(later)
        case (*_, "model", "layers"):
            return not later
        case (*_, "model", "contacts"):  # a table's options and a matrix have no key in common
            return _is_matrix(later) if "table" in earlier else "table" in later
        case (*_, "household_sizes" | "workplace_sizes" | "sizes"):
            # A table's options are amended. Weights by size stand or fall together.
            return "table" not in earlier or not all(map(str.isidentifier, later))
    return False


def _is_matrix(contacts: dict[str, Any]) -> bool:
    return all(isinstance(row, dict) and row.keys() <= contacts.keys() for row in contacts.values())


def _is_whole_model(model: dict[str, Any]) -> bool:
    def is_whole(layer: Any) -> bool:
        return (
            isinstance(layer, dict)
            and "rate" in layer
            and bool({"sizes", "compositions"} & {*layer})
        )

    layers = model.get("layers")
    return (
        "general_rate" in model
        and ("recovery_rate" in model or "stages" in model)
        and isinstance(layers, dict)
        and all(map(is_whole, layers.values()))
    )


def _inputs_left(section: dict[str, Any], stated: Any) -> Any:
    """The earlier inputs of a layer or the like leave with it, and all with a model file."""
    inputs, model = section.get("inputs"), section["model"]
    if not isinstance(inputs, dict):
        return inputs
    if not isinstance(model, dict):
        return stated or {}
    sections = (model[key] for key in _SECTIONS if isinstance(model.get(key), dict))
    owners = (*(f"{name}." for named in sections for name in named), "contacts.")

    def stays(name: str) -> bool:
        if "." in name:
            return name.startswith(owners)
        return not (name in SHORTHAND and model.get("stages"))

    return {
        name: entry
        for name, entry in inputs.items()
        if stays(name) or (isinstance(stated, dict) and name in stated)
    }
