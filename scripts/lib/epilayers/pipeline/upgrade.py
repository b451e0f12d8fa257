"""Bring a working copy to the installed release. ``docs/install.md`` states the rules."""

import logging
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from epilayers.pipeline.leftovers import hidden_backups, remove_scratch_files
from epilayers.pipeline.profiles import carry_over, is_profile
from epilayers.pipeline.record import (
    RECORD,
    RELEASE_CHECK,
    Record,
    content_hash,
    read_record,
    release_order,
)
from epilayers.pipeline.transaction import apply
from epilayers.support.errors import InputError

_log = logging.getLogger("epilayers")


@dataclass
class _Plan:
    changes: dict[Path, bytes | None]  # None removes a file
    edited: list[Path] = field(default_factory=list)  # of those, what held the user's work,
    merged: list[Path] = field(default_factory=list)  # profiles that keep the user's settings,
    defaults: list[Path] = field(default_factory=list)  # and configs that nobody had edited
    kept: list[Path] = field(default_factory=list)  # left as they are, though ours have changed
    recovered: list[Path] = field(default_factory=list)  # edits that an earlier upgrade had hidden


def renew(folder: Path, files: Mapping[Path, bytes], new: Record) -> None:
    """Upgrade to the release ``new``, which has these ``files``."""
    old = read_record(folder)
    if release_order(old.release) > release_order(new.release):
        raise InputError(
            f"{folder} was made by epilayers {old.release}, and the installed release is "
            f"{new.release}; install {old.release} or later"
        )
    with _alone_in(folder):
        known = sorted({*old.hashes, *new.hashes})
        present = _read(folder, known)
        plan = _plan(old, new, files, present)
        _check_links(folder, plan.changes)
        remove_scratch_files(folder, known)
        names = (f"upgrade-{new.release}{f'-{n}' if n > 1 else ''}" for n in count(1))
        aside = next(folder / name for name in names if not (folder / name).exists())
        # In this order, an upgrade that is killed has lost nothing, and the next one completes it.
        changes: dict[Path, bytes | None] = {
            **{aside / "old" / x: present[x] for x in plan.edited + plan.merged + plan.defaults},
            **{aside / "new" / file: files[file] for file in plan.kept},
        }
        for file, backup in hidden_backups(folder, known).items():
            content = backup.read_bytes()
            if content_hash(content) not in (old.hashes.get(file), new.hashes.get(file)):
                changes[aside / "recovered" / file] = content
                plan.recovered.append(file)
            changes[backup] = None
        for file in sorted(plan.changes, key=RELEASE_CHECK.__eq__):
            changes[folder / file] = plan.changes[file]
        if old != new:
            changes[folder / RECORD] = new.encode()
        apply(changes)
    _describe(plan, folder, aside, new.release)


def _plan(
    old: Record, new: Record, files: Mapping[Path, bytes], present: Mapping[Path, bytes]
) -> _Plan:
    plan = _Plan({file: content for file, content in files.items() if file not in present})
    hashes = {file: content_hash(content) for file, content in present.items()}
    outdated = [file for file in present if hashes[file] != new.hashes.get(file)]
    edited = {file for file in outdated if hashes[file] != old.hashes.get(file)}
    # Configs stay or go together, as quick.yaml amends the config.yaml of its own release.
    own_config = any(map(_is_config, edited))
    for file in outdated:
        content, note = files.get(file), plan.edited if file in edited else []
        # Any config or script of the user's may name an example, and its results must not move.
        stays = file.parts[0] == "examples" or (file.parts[0] == "results" and file in edited)
        if _is_config(file):
            stays, note = own_config, plan.defaults
        elif is_profile(file) and file in edited and content:
            content = carry_over(old.profiles.get(file, ""), present[file], content)
            stays, note = content is None, plan.merged
        if stays:
            if file in files and new.hashes[file] != old.hashes.get(file):
                plan.kept.append(file)
        elif content != present[file]:
            plan.changes[file] = content
            note.append(file)
    return plan


def _is_config(file: Path) -> bool:
    return file.parts[0] == "config" and file.suffix == ".yaml"


def _read(folder: Path, files: Iterable[Path]) -> dict[Path, bytes]:
    """Those that exist. One that cannot be read, as a folder or a broken link, is an error."""
    paths = {file: folder / file for file in files}
    return {file: x.read_bytes() for file, x in paths.items() if x.is_symlink() or x.exists()}


def _check_links(folder: Path, files: Iterable[Path]) -> None:
    """Results often lie on another disk. Code behind a link may be that of other copies too."""
    for parent in sorted({file.parent for file in files if file.parts[0] != "results"}):
        if not (place := (folder / parent).resolve()).is_relative_to(folder.resolve()):
            raise InputError(
                f"{folder / parent} leads out of the working copy, to {place}; put a copy in the "
                "link's place first"
            )


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Keep out a second upgrade, and a build if there ever was one (see ``lock.py``)."""
    if sys.platform == "win32":  # which has no such locks, and runs no build
        yield
        return
    import fcntl

    holders = [(folder, os.O_RDONLY, "another upgrade")]
    if (build_lock := folder / ".snakemake/build.lock").exists():
        holders.append((build_lock, os.O_WRONLY, "a build"))
    with ExitStack() as held:
        for path, mode, holder in holders:
            held.callback(os.close, lock := os.open(path, mode))
            with suppress(OSError):  # some clusters' file systems have no locks
                try:
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    raise InputError(
                        f"{holder} is running in {folder}; wait for it to end"
                    ) from None
        yield


def _describe(plan: _Plan, folder: Path, aside: Path, release: str) -> None:
    if not plan.changes:
        _log.info("%s is at release %s; no file needed renewing.", folder, release)
    else:
        _log.info(
            "%s is now at release %s. The next build makes again the results whose code changed.",
            folder,
            release,
        )
    for files, heading, place in (
        (plan.edited, "Your edits to these no longer apply. Your files are in", "old"),
        (plan.merged, "These are renewed with your settings. Your files are in", "old"),
        (plan.defaults, "These were unedited, and are renewed. The old ones are in", "old"),
        (plan.kept, "These stay as they were. To compare, this release's are in", "new"),
        (plan.recovered, "An interrupted upgrade had hidden these. They are in", "recovered"),
    ):
        if files:
            _log.warning("%s %s:%s", heading, aside / place, "".join(f"\n  {x}" for x in files))
