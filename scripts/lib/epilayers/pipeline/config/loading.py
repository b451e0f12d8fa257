"""From the defaults, the user's files and ``--config`` to a checked config.

Snakemake's own merge is not used. It reads the key 6 as a number in one place and as text in
another, takes 1.10 for 1.1, and cannot tell a value that is restated from one that is amended.
"""

import filecmp
import logging
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any

from epilayers.pipeline.config.merging import as_text_keys, merged
from epilayers.pipeline.config.root import Config
from epilayers.support.errors import InputError
from epilayers.support.files import PathLike
from epilayers.support.yaml_files import read_yaml

DEFAULTS = Path("config/config.yaml")

_log = logging.getLogger("epilayers")


@dataclass(frozen=True)
class Folders:
    """Where a path of the config starts: in the first folder, unless only the other has it."""

    first: Path
    other: Path

    def __truediv__(self, name: PathLike) -> Path:
        first, other = self.first / name, self.other / name
        if not _is_file(other):
            return first
        if not _is_file(first):
            return other
        if self.other == Path.cwd() and not filecmp.cmp(first, other, shallow=False):
            _log.warning("%s is read, and not %s; give the whole path to choose.", first, other)
        return first


def own_config(root: Path, files: Sequence[PathLike], command_line: Any) -> Config:
    """``files`` are all that Snakemake has read, and ``command_line`` is its ``ConfigSettings``."""
    given = [Path(file) for file in command_line.configfiles]
    named = [Path(file) for file in files if Path(file).absolute() not in given]
    standing = [root / DEFAULTS, *_in_directory(root), *named]
    paths = given if command_line.replace_workflow_config else [*standing, *given]
    return load_config([*map(_read, paths), command_line.config or {}], Folders(root, Path.cwd()))


def module_config(root: Path, values: Mapping[Any, Any]) -> Config:
    """``values`` come from a workflow that uses ours as a module.

    A whole config stands alone, so that what was deleted from a copy of ours stays deleted.
    """
    folders = Folders(Path.cwd(), root)
    if len([value for value in as_text_keys(values).values() if value is not None]) > 1:
        with suppress(InputError):
            return load_config([values], folders)
    return load_config([_read(root / DEFAULTS), values], folders)


def load_config(layers: Sequence[Mapping[Any, Any]], folder: Path | Folders) -> Config:
    """Each of ``layers`` amends those before it. Paths in them start from ``folder``."""
    return Config.parse(reduce(merged, map(as_text_keys, layers)), "config", folder=folder)


def _in_directory(root: Path) -> list[Path]:
    """The config of a working directory other than the workflow's, if it is meant for us."""
    path = Path.cwd() / DEFAULTS
    if not path.is_file() or path.samefile(root / DEFAULTS):
        return []
    if not read_yaml(path).keys() & Config.model_fields.keys():
        _log.warning("%s has no key of epilayers, and is not read.", path)
        return []
    return [path]


def _read(path: Path) -> dict[str, Any]:
    values = read_yaml(path)
    if values.get("__use_yte__"):  # a template, which Snakemake takes for a config file too
        import yte

        try:
            return yte.process_yaml(path.read_text(encoding="utf-8"), require_use_yte=True)
        except yte.exceptions.YteError as error:
            raise InputError(f"{path}: {error}") from None
    return values


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # a name that is too long
        return False
