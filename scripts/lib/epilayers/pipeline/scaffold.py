"""Lay out a working copy of the workflow, which runs on the installed engine.

The wheel's build hook imports this module, where only the standard library is installed.
"""

import os
import reprlib
from pathlib import Path

from epilayers import __version__
from epilayers.pipeline.record import RECORD, Record
from epilayers.pipeline.transaction import apply, scratch_of
from epilayers.pipeline.upgrade import renew
from epilayers.support.errors import InputError
from epilayers.support.files import PathLike
from epilayers.support.sources import project_root

_FOLDERS = ("workflow", "scripts", "config", "resources", "examples", "docs")
_FILES = ("environment.yml", "results/README.md")
_ENGINE = Path("scripts/lib")


def project_files() -> list[Path]:
    """The files of a working copy but for its record, relative to ``project_root()``."""
    root = project_root()
    found = [root / file for file in _FILES]
    found += [path for folder in _FOLDERS for path in (root / folder).glob("**/*")]
    return sorted(
        path
        for path in (path.relative_to(root) for path in found if path.is_file())
        if not path.is_relative_to(_ENGINE)
        and path != RECORD
        and not any(name.startswith((".", "__pycache__")) for name in path.parts)
    )


def init(directory: PathLike, *, upgrade: bool = False) -> Path:
    """Copy the workflow, its config and its examples into ``directory``, and return its path.

    The folder is made if need be, and may hold other files. If a file of the working copy exists
    already, ``InputError`` is raised and nothing is written.

    With ``upgrade``, the folder must be a working copy, which is brought to this release, wholly or
    not at all. Its config, data and results are kept. Edited code is set aside, and a warning says
    where. See ``docs/install.md``.
    """
    if not isinstance(directory, str | os.PathLike):
        raise InputError(f"directory is {reprlib.repr(directory)}; it must be a path")
    folder = Path(directory)
    files = {file: (project_root() / file).read_bytes() for file in project_files()}
    record = Record.of(__version__, files)
    try:
        if upgrade:
            renew(folder, files, record)
        else:
            _lay_out(folder, {**files, RECORD: record.encode()})
    except OSError as error:
        reason = f"{error.strerror or error}{f' ({error.filename})' if error.filename else ''}"
        raise InputError(f"{folder}: cannot be written: {reason}; nothing was changed") from None
    return folder


def _lay_out(folder: Path, files: dict[Path, bytes]) -> None:
    was_killed = any(scratch_of(folder / file).exists() for file in files)
    for file, content in files.items():
        target = folder / file
        if was_killed and target.is_file() and target.read_bytes() == content:
            continue
        if target.is_symlink() or target.exists():
            raise InputError(
                f"{target} exists, and is never replaced; choose another folder, or renew a "
                "working copy with --upgrade (upgrade=True in Python)"
            )
    apply({folder / file: content for file, content in files.items()})
