"""Lay out a working copy of the workflow, which runs on the installed engine.

The wheel's build hook imports this module, where only the standard library is installed.
"""

import shutil
from pathlib import Path

from epilayers.support.errors import InputError
from epilayers.support.files import PathLike
from epilayers.support.sources import project_root

_PARTS = ("workflow", "scripts", "config", "resources", "examples", "docs", "environment.yml")
_ENGINE = Path("scripts/lib")


def project_files() -> list[Path]:
    """The files of a working copy, relative to ``project_root()``."""
    root = project_root()
    found = (path for part in _PARTS for path in (root / part, *(root / part).glob("**/*")))
    return sorted(
        path
        for path in (path.relative_to(root) for path in found if path.is_file())
        if not path.is_relative_to(_ENGINE)
        and not any(name.startswith((".", "__pycache__")) for name in path.parts)
    )


def init(directory: PathLike) -> Path:
    """Copy the workflow, its config and its examples into ``directory``, and return its path.

    The folder is made if need be, and may hold other files. If a file of the working copy exists
    already, ``InputError`` is raised and nothing is written.
    """
    folder, files, written = Path(directory), project_files(), []
    try:
        for target in (folder / file for file in files):
            if target.is_symlink() or target.exists():
                raise InputError(f"{target} exists, and is never replaced; choose another folder")
        for file in files:
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            written.append(folder / file)
            # The content alone: a copy of a read-only install must be open to edits.
            shutil.copyfile(project_root() / file, folder / file)
    except OSError as error:
        for target in filter(Path.is_file, written):
            target.unlink()
        raise InputError(f"{folder}: cannot be written: {error.strerror or error}") from None
    return folder
