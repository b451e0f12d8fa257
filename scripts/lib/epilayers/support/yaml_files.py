"""Read YAML strictly: a repeated key is an error, and a key is always the text that was typed."""

import codecs
from typing import Any

import yaml

from epilayers.support.bounds import MAX_YAML_BYTES
from epilayers.support.errors import InputError
from epilayers.support.files import PathLike, read_bytes

_MERGE = "tag:yaml.org,2002:merge"
_UNKNOWN = "\N{REPLACEMENT CHARACTER}"


class _Loader(yaml.SafeLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != _MERGE:
                if key.value in seen:
                    problem = f"the key {key.value!r} appears twice; keep one"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
                key.tag = "tag:yaml.org,2002:str"  # a layer called "no" is not False
        return super().construct_mapping(node, deep)


def read_yaml(path: PathLike) -> dict[str, Any]:
    """The mapping in a file of UTF-8 text, or of UTF-16 or UTF-32 with a byte-order mark.

    A comment may be in a legacy code page, as nothing depends on it.
    """
    content = read_bytes(path, MAX_YAML_BYTES)
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    else:
        encoding = "utf-8-sig"
    try:
        # Text pasted from a page has spaces that YAML would take for part of a key or a value.
        data = yaml.load(_decode(content, encoding).replace("\xa0", " "), _Loader)
    except yaml.MarkedYAMLError as error:
        where = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{path}: {where}{error.problem}{_hint(error.problem or '')}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{path}: not YAML in UTF-8: {str(error).splitlines()[0]}") from None
    if not isinstance(data, dict):
        raise InputError(f"{path}: expected lines of the form 'key: value'")
    return data


def _decode(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode(encoding, "replace").replace("\xa0", " ")
    place = text.index(_UNKNOWN)
    if "\0" not in text:
        scalars = (x for x in yaml.scan(text, _Loader) if isinstance(x, yaml.ScalarToken))
        if not (unclear := next((x for x in scalars if _UNKNOWN in x.value), None)):
            return text
        place = text.index(_UNKNOWN, unclear.start_mark.index)
    line = len(text[: place + 1].splitlines())
    raise yaml.MarkedYAMLError(problem=f"line {line} is not UTF-8 text; save it as UTF-8")


def _hint(problem: str) -> str:
    hints = {r"'\t'": "; indent with spaces, not tabs", "'`'": "; remove the Markdown fence"}
    return next((hint for character, hint in hints.items() if character in problem), "")
