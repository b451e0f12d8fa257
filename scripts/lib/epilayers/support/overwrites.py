"""Keep a command from writing over a file that it reads, or over another of its outputs.

``support.files`` reports every file that it opens, so a table that a model names is protected
like the model itself. Outside ``protecting_inputs`` the reports do nothing.
"""

import os
import stat
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path

from epilayers.support.errors import InputError


@dataclass
class _Files:
    outputs: Mapping[str, Path]
    rewritten: Path | None
    read: list[Path] = field(default_factory=list)
    written: list[Path] = field(default_factory=list)


_current: ContextVar[_Files | None] = ContextVar("files", default=None)


@contextmanager
def protecting_inputs(outputs: Mapping[str, Path], rewritten: Path | None = None) -> Iterator[None]:
    """Check that ``outputs`` (by flag) can be written and differ, and refuse to read any of them.

    ``rewritten`` is the one input that may also be an output.
    """
    for path in outputs.values():
        _check_writable(path)
    for (flag, path), (other_flag, other) in combinations(outputs.items(), 2):
        both = f"{flag} {path} and {other_flag} {other}"
        if _same_file(path, other):
            raise InputError(f"{both} are the same file; give each output its own name")
        if _real(path) in _real(other).parents or _real(other) in _real(path).parents:
            raise InputError(f"{both}: one output cannot be the folder of another")
    token = _current.set(_Files(outputs, rewritten))
    try:
        yield
    finally:
        _current.reset(token)


def about_to_read(path: Path) -> None:
    files = _current.get()
    if files is None or (files.rewritten and _same_file(path, files.rewritten)):
        return
    for flag, output in files.outputs.items():
        if _same_file(path, output) and path.exists():
            raise _overwrites(f"{flag} {output}", path)
    files.read.append(path)


def about_to_write(path: Path) -> None:
    """The last defence, for an output that was not declared."""
    if (files := _current.get()) is None:
        return
    for source in files.read:
        if _same_file(path, source):
            raise _overwrites(f"writing {path}", source)
    for output in files.written:
        if _same_file(path, output):
            raise InputError(f"{path} is also the output {output}; give each output its own name")
    files.written.append(path)


def _overwrites(output: str, source: Path) -> InputError:
    return InputError(f"{output} would overwrite the input {source}; give the output another name")


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _same_file(first: Path, second: Path) -> bool:
    """Through symbolic and hard links. A pipe or a device holds nothing that could be lost."""
    try:
        return first.samefile(second) and first.is_file()
    except OSError:  # one does not exist yet, or is reached through a folder that does not
        return _real(first) == _real(second)
    except ValueError:  # not a path at all, which the caller will report
        return False


def _check_writable(path: Path) -> None:
    """Try the folder that is to hold ``path``, and leave nothing in it."""
    try:
        try:
            mode = path.stat().st_mode
        except FileNotFoundError:
            pass
        else:
            if stat.S_ISDIR(mode):
                raise OSError("it is a folder")
            if not os.access(path, os.W_OK):
                raise OSError("it is write-protected")
            if not stat.S_ISREG(mode):
                return
        folder = next(parent for parent in _real(path).parents if parent.exists())
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"0")  # a full disk may still take an empty file
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be written: {reason}") from None
