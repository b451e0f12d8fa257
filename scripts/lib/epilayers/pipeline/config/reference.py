"""The tables of keys in ``config/README.md``. Running this module rewrites them."""

from collections.abc import Iterator
from typing import Any, get_args, get_origin

from pydantic.fields import FieldInfo

from epilayers.fitting.problem import Problem
from epilayers.model import Model
from epilayers.pipeline.config.merging import Keys
from epilayers.pipeline.config.root import Config
from epilayers.support.files import write_text
from epilayers.support.schema import Schema
from epilayers.support.sources import project_root

MARKER = "<!-- Generated from the schema by `python -m epilayers.pipeline.config.reference`. -->\n"


def reference() -> str:
    lines = [MARKER]
    for section, field in Config.model_fields.items():
        lines += [f"### `{section}`\n", f"{field.description}\n"]
        if rows := [_row(*key) for key in keys(field.annotation)]:
            lines += ["| Key | Meaning |", "|---|---|", *rows, ""]
    return "\n".join(lines)


def keys(annotation: Any = Config, path: Keys = ()) -> Iterator[tuple[Keys, FieldInfo]]:
    """Every key of the schema, with NAME for a user's own. A model or a fit is one value."""
    if get_origin(annotation) is dict:
        yield from keys(get_args(annotation)[1], (*path, "NAME"))
    elif get_origin(annotation):
        for argument in get_args(annotation):
            yield from keys(argument, path)
    elif annotation in (Model, Problem):
        return
    elif isinstance(annotation, type) and issubclass(annotation, Schema):
        for key, field in annotation.model_fields.items():
            yield (*path, key), field
            yield from keys(field.annotation, (*path, key))


def _row(path: Keys, field: FieldInfo) -> str:
    plain = isinstance(field.default, int | float | str)
    default = f" Default: `{field.default}`." if plain else ""
    return f"| `{'.'.join(path)}` | {field.description}{default} |"


if __name__ == "__main__":
    page = project_root() / "config" / "README.md"
    write_text(page.read_text(encoding="utf-8").partition(MARKER)[0] + reference(), page)
