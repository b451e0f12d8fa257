"""Change many files, or none."""

from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path


def apply(changes: Mapping[Path, bytes | None]) -> None:
    """Give each path its content, in order, or remove it for None. Any exception undoes it all.

    Only the content is set, so a copy of a read-only install is open to edits. A link is replaced,
    and never written through.
    """
    with ExitStack() as undo:
        for path, content in changes.items():
            if content is not None:
                for folder in reversed(path.parents):
                    if not folder.is_dir():
                        folder.mkdir()
                        undo.callback(folder.rmdir)
                undo.callback(_discard, _beside(path, "new"))
                _beside(path, "new").write_bytes(content)
        for path, content in changes.items():
            if path.is_symlink() or path.exists():
                path.replace(_beside(path, "old"))
                undo.callback(_beside(path, "old").replace, path)
            if content is not None:
                undo.callback(_discard, path)
                _beside(path, "new").replace(path)
        undo.pop_all()
    for path, content in changes.items():
        _discard(_beside(path, "old"))
        if content is None:
            with suppress(OSError):  # unless it is empty
                path.parent.rmdir()


def _beside(path: Path, state: str) -> Path:
    """On the same file system, wherever a linked folder leads."""
    return path.with_name(f".{path.name}.epilayers-{state}")


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
