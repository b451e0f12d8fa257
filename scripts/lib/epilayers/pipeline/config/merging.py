"""How a later config amends an earlier one: key by key, unless it restates a whole value."""

from collections.abc import Mapping
from typing import Any

from epilayers.support.errors import InputError

Keys = tuple[str, ...]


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
    if keys[:-1] == ("studies",) and isinstance(earlier, str):
        earlier = {"model": earlier}
    if not isinstance(earlier, dict) or _is_restated(earlier, later, keys):
        return later
    result = earlier | {key: merged(earlier.get(key), x, (*keys, key)) for key, x in later.items()}
    match keys:
        case ("sobol",) if "model" in later:
            result["inputs"] = _inputs_left(result, later.get("inputs"))
        case (*_, "model", "layers" | "measures"):
            return {name: entry for name, entry in result.items() if entry is not None}
        case ("studies", _):
            return _either(result, later, "model", "fit")
        case ("footprint", "scenarios", _):
            return _either(result, later, "workplace_share", "workplace_rate")
        case (*_, "model", "measures", _) | ("studies", _, "variants", _, _):
            return _either(result, later, "end", "duration")
        case (*_, "measures", _, "telework") | (_, _, "variants", _, _, "telework"):
            return _either(result, later, "parameter", "rate")
    return result


def _either(result: dict[str, Any], later: dict[str, Any], *rivals: str) -> dict[str, Any]:
    """Of keys that say the same thing in different ways, a later one takes the others' place."""
    stated = any(later.get(key) is not None for key in rivals)
    return {key: x for key, x in result.items() if key in later or not (stated and key in rivals)}


def _is_restated(earlier: dict[str, Any], later: dict[str, Any], keys: Keys) -> bool:
    match keys:
        case ("sobol", "inputs", _):
            return {"low", "high"} <= later.keys()
        case ("sobol", "model") | ("studies", _, "model"):
            layers = later.get("layers")
            return (
                {"general_rate", "recovery_rate"} <= later.keys()
                and isinstance(layers, dict)
                and all(isinstance(x, dict) and {"rate", "sizes"} <= {*x} for x in layers.values())
            )
        case (*_, "model", "layers"):
            return not later
        case (*_, "household_sizes" | "workplace_sizes" | "sizes"):
            # A table's options are amended. Weights by size stand or fall together.
            return "table" not in earlier or not all(map(str.isidentifier, later))
    return False


def _inputs_left(section: dict[str, Any], stated: Any) -> Any:
    """The earlier inputs of a layer leave with it, and all of them with a model that is a file."""
    inputs, model = section.get("inputs"), section["model"]
    if not isinstance(inputs, dict):
        return inputs
    if isinstance(model, str):
        return stated or {}
    layers = model.get("layers") if isinstance(model, dict) else None
    kept = {"", *(layers if isinstance(layers, dict) else ())}
    return {
        name: entry
        for name, entry in inputs.items()
        if name.rpartition(".")[0] in kept or (isinstance(stated, dict) and name in stated)
    }
