"""Change many files, or none.

Every new content is first written to a scratch file, and then renamed into place, in order. An undo
takes the same steps backwards. So wherever the process is stopped, some first changes are made
and the others are not, and each file is whole.
"""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from epilayers.support.errors import InputError

SCRATCH_SUFFIX = ".epilayers-new"


class _Saved(NamedTuple):
    content: bytes | Path  # a path for a symbolic link
    mode: int
    modified: int


def apply(changes: Mapping[Path, bytes | None]) -> None:
    """Give each path its content, in order, or remove it for None. Any exception undoes it all.

    Only the content is set, so a copy of a read-only install is open to edits. A link is replaced,
    and never written through.
    """
    # Each step is noted before it is taken, as Ctrl-C may come between any two lines.
    folders: list[Path] = []
    before: dict[Path, _Saved | None] = {}
    try:
        for path, content in changes.items():
            if content is not None:
                for folder in reversed(path.parents):
                    if not folder.is_dir():
                        folders.append(folder)
                        folder.mkdir()
                scratch_of(path).unlink(missing_ok=True)
                scratch_of(path).write_bytes(content)
        for path, content in changes.items():
            before[path] = _save(path)
            if content is None:
                path.unlink(missing_ok=True)
            else:
                scratch_of(path).replace(path)
    except BaseException:
        _undo(before, map(scratch_of, changes))
        remove_if_empty(reversed(folders))
        raise
    remove_if_empty(path.parent for path, content in changes.items() if content is None)


def scratch_of(path: Path) -> Path:
    """On the same file system, wherever a linked folder leads."""
    return path.with_name(f".{path.name}{SCRATCH_SUFFIX}")


def remove_if_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


def _undo(before: Mapping[Path, _Saved | None], scratches: Iterable[Path]) -> None:
    """Stop at the first failure: an earlier change may be the only other copy of this file."""
    for scratch in scratches:
        with suppress(OSError):
            scratch.unlink()
    for path, saved in reversed(list(before.items())):
        try:
            if _save(path) != saved:
                _restore(path, saved)
        except OSError as error:
            raise InputError(
                f"{path}: cannot be put back: {error.strerror or error}. No edit of yours is "
                "lost; mend the cause, and give the same command again"
            ) from None


def _save(path: Path) -> _Saved | None:
    if not os.path.lexists(path):
        return None
    status = path.lstat()
    content = path.readlink() if path.is_symlink() else path.read_bytes()
    return _Saved(content, status.st_mode, status.st_mtime_ns)


def _restore(path: Path, saved: _Saved | None) -> None:
    if saved is None:
        path.unlink()
        return
    scratch = scratch_of(path)
    if isinstance(saved.content, Path):
        scratch.symlink_to(saved.content)
    else:
        scratch.write_bytes(saved.content)
        scratch.chmod(saved.mode)
        os.utime(scratch, ns=(saved.modified, saved.modified))  # or Snakemake would rerun jobs
    scratch.replace(path)
