"""Read YAML strictly: a repeated key is an error, and no number is octal.

A key is always the text that was typed, and so is whatever names a table's cell or column.
"""

import codecs
import re
from typing import Any

import yaml

from epilayers.support.bounds import MAX_YAML_BYTES
from epilayers.support.errors import InputError
from epilayers.support.files import PathLike, read_bytes

_MERGE = "tag:yaml.org,2002:merge"
_TEXT, _NULL = "tag:yaml.org,2002:str", "tag:yaml.org,2002:null"
# The options beside ``table`` whose values are looked for in it.
_LABELS = re.compile(r"sheet|skip|columns|positive|alone|\w+_column")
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
                key.tag = _TEXT  # a layer called "no" is not False
        for index, (key, value) in enumerate(node.value):
            is_label = "table" in seen and _LABELS.fullmatch(str(key.value))
            if is_label or key.value == "where":
                node.value[index] = key, _as_typed(value)
        return super().construct_mapping(node, deep)

    def construct_whole_number(self, node: yaml.ScalarNode) -> int:
        is_padded = re.fullmatch(r"[-+]?0\d+", node.value)
        return int(node.value) if is_padded else self.construct_yaml_int(node)


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_whole_number)


def _as_typed(node: yaml.Node, depth: int = 2) -> yaml.Node:
    """A copy in which 015, 1.10 and NO are text, and not 13, 1.1 and false."""
    if isinstance(node, yaml.ScalarNode):
        return node if node.tag == _NULL else yaml.ScalarNode(_TEXT, node.value)
    if not depth:
        return node
    if isinstance(node, yaml.SequenceNode):
        return yaml.SequenceNode(node.tag, [_as_typed(each, depth - 1) for each in node.value])
    return yaml.MappingNode(node.tag, [(key, _as_typed(x, depth - 1)) for key, x in node.value])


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
