"""Standard output and error in any encoding: prose is spelt out to suit it, and data is UTF-8."""

import codecs
import io
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

_SIGNS = {"≤": "<=", "≥": ">=", "≈": "~", "±": "+/-", "→": "->", "×": "x", "·": "*", "²": "^2"}
_SIGNS |= {"⌈": "ceil(", "⌉": ")", "⌊": "floor(", "⌋": ")", "√": "sqrt ", "∞": "infinity"}
_SIGNS |= dict.fromkeys("−–—", "-") | dict.fromkeys("‘’", "'") | dict.fromkeys("“”", '"')


def _spelt(character: str) -> str:
    words = unicodedata.name(character, "").split()
    if words[:1] == ["GREEK"] and len(words) == 4:
        name = words[3].replace("LAMDA", "LAMBDA")
        return name.title() if character.isupper() else name.lower()
    plain = _SIGNS.get(character, unicodedata.normalize("NFKC", character))
    return plain.encode("ascii", "backslashreplace").decode()


def _spell(error: Any) -> tuple[str, int]:
    return "".join(map(_spelt, error.object[error.start : error.end])), error.end


codecs.register_error("epilayers.spell", _spell)


def spell_what_cannot_be_encoded() -> None:
    """From now on a stream without ≤ or α gets <= or alpha."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="epilayers.spell")


@contextmanager
def data_output() -> Iterator[TextIO]:
    """Standard output, in UTF-8 like every file that we write, unless it is a terminal."""
    stream = sys.stdout
    if not isinstance(stream, io.TextIOWrapper) or stream.isatty():
        yield stream
        return
    encoding, errors = stream.encoding, stream.errors
    stream.reconfigure(encoding="utf-8", errors=errors)
    yield stream
    stream.reconfigure(encoding=encoding, errors=errors)
