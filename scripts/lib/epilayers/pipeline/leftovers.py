"""The hidden files that a killed upgrade has left in a working copy."""

from collections.abc import Collection, Iterator
from pathlib import Path

from epilayers.pipeline.transaction import SCRATCH_SUFFIX, remove_if_empty

# Release 0.2.0 renamed a file to this before it replaced it, so it may be an edit's only copy.
_BACKUP_SUFFIX = ".epilayers-old"


def remove_scratch_files(folder: Path, files: Collection[Path]) -> None:
    """Delete the contents that were never put in place, and the folders that held only those."""
    for path in list(_hidden(folder, files, SCRATCH_SUFFIX)):
        path.unlink()
        remove_if_empty(folder / parent for parent in path.relative_to(folder).parents[:-1])


def hidden_backups(folder: Path, files: Collection[Path]) -> dict[Path, Path]:
    """By the name that it had in the working copy, each file that was renamed and left."""
    return {
        path.relative_to(folder).with_name(path.name[1:].removesuffix(_BACKUP_SUFFIX)): path
        for path in _hidden(folder, files, _BACKUP_SUFFIX)
        if path.is_file()
    }


def _hidden(folder: Path, files: Collection[Path], suffix: str) -> Iterator[Path]:
    """Only where an upgrade of these ``files`` writes, as results and data may be very many."""
    trees = {file.parts[0] for file in files if len(file.parts) > 1} - {"results"}
    for place in ("", "results/", "upgrade-*/**/", *(f"{tree}/**/" for tree in sorted(trees))):
        yield from folder.glob(f"{place}.?*{suffix}")
