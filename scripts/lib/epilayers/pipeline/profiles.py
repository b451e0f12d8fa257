"""Carry what a user set in a Snakemake profile over to the profile of a new release."""

from pathlib import Path
from typing import Any

_ABSENT = object()


def is_profile(file: Path) -> bool:
    return file.match("workflow/profiles/*/config.yaml")


def carry_over(base: str, theirs: bytes, ours: bytes) -> bytes | None:
    """``ours``, with every change that led from ``base`` to ``theirs``; None if that is no YAML."""
    import yaml  # which the wheel's build hook lacks

    try:
        before, edited, new = (yaml.safe_load(text) for text in (base, theirs, ours))
    except (yaml.YAMLError, ValueError):
        return None
    if (merged := _merge(before, edited, new)) == edited:
        return theirs
    return yaml.safe_dump(merged, sort_keys=False, allow_unicode=True).encode()


def _merge(base: Any, theirs: Any, ours: Any) -> Any:
    if theirs == base:
        return ours
    if not (isinstance(theirs, dict) and isinstance(ours, dict)):
        return theirs
    sides = (base if isinstance(base, dict) else {}, theirs, ours)
    merged = {key: _merge(*(side.get(key, _ABSENT) for side in sides)) for key in ours | theirs}
    return {key: value for key, value in merged.items() if value is not _ABSENT}
