"""The tables of keys in ``config/README.md``. Running this module rewrites them."""

from collections.abc import Iterator
from typing import Any, get_args, get_origin

from epilayers.model import Model
from epilayers.pipeline.config.root import Config
from epilayers.support.files import write_text
from epilayers.support.schema import Schema
from epilayers.support.sources import project_root

MARKER = "<!-- Generated from the schema by `python -m epilayers.pipeline.config.reference`. -->\n"


def reference() -> str:
    lines = [MARKER]
    for section, field in Config.model_fields.items():
        lines += [f"### `{section}`\n", f"{field.description}\n"]
        if rows := list(_rows(field.annotation, "")):
            lines += ["| Key | Meaning |", "|---|---|", *rows, ""]
    return "\n".join(lines)


def _rows(annotation: Any, prefix: str) -> Iterator[str]:
    if get_origin(annotation) is dict:
        yield from _rows(get_args(annotation)[1], f"{prefix}NAME.")
    elif get_origin(annotation):
        for argument in get_args(annotation):
            yield from _rows(argument, prefix)
    elif (
        isinstance(annotation, type) and issubclass(annotation, Schema) and annotation is not Model
    ):
        for key, field in annotation.model_fields.items():
            plain = isinstance(field.default, int | float | str)
            default = f" Default: `{field.default}`." if plain else ""
            yield f"| `{prefix}{key}` | {field.description}{default} |"
            yield from _rows(field.annotation, f"{prefix}{key}.")


if __name__ == "__main__":
    page = project_root() / "config" / "README.md"
    write_text(page.read_text(encoding="utf-8").partition(MARKER)[0] + reference(), page)
