"""What a working copy was laid out from: the release, and a hash of each of its files."""

import hashlib
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple, Self

from epilayers.pipeline.profiles import is_profile
from epilayers.support.bounds import MAX_YAML_BYTES
from epilayers.support.errors import InputError
from epilayers.support.files import read_bytes

RECORD = Path("workflow/release.json")
RELEASE_CHECK = Path("workflow/rules/common.smk")  # states the release too, from 0.2.0 on
_FIRST = Path(__file__).with_name("release-0.1.0.json")  # whose copies have no record


class Record(NamedTuple):
    release: str
    hashes: dict[Path, str]
    profiles: dict[Path, str]  # their whole text, to tell later what the user has set

    @classmethod
    def of(cls, release: str, files: Mapping[Path, bytes]) -> Self:
        hashes = {file: content_hash(content) for file, content in files.items()}
        return cls(release, hashes, {x: files[x].decode() for x in files if is_profile(x)})

    def encode(self) -> bytes:
        values = {
            "release": self.release,
            "hashes": {file.as_posix(): x for file, x in self.hashes.items()},
            "profiles": {file.as_posix(): x for file, x in self.profiles.items()},
        }
        return f"{json.dumps(values, indent=1)}\n".encode()


def content_hash(content: bytes) -> str:
    """Line ends that git or an editor has changed are no edit."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]


def release_order(release: str) -> tuple[int, ...]:
    major, minor, patch = map(int, re.findall(r"\d+", release)[:3])
    return major, minor, patch


def read_record(folder: Path) -> Record:
    """That of the working copy in ``folder``. Any other folder is refused."""
    if (folder / "scripts/lib/epilayers").exists():
        raise InputError(f"{folder} is a checkout, with an engine of its own; update it with git")
    if (folder / RECORD).exists():
        return _parse(folder / RECORD)
    first = _parse(_FIRST)
    code = [file for file in first.hashes if file.parts[0] in ("workflow", "scripts")]
    if 2 * sum((folder / file).is_file() for file in code) < len(code):
        raise InputError(f"{folder} is no working copy; `epilayers init` lays out a new one")
    rules = (folder / RELEASE_CHECK).read_bytes() if (folder / RELEASE_CHECK).is_file() else b""
    stated = re.search(rb'^RELEASE = "(\d+\.\d+\.\d+)', rules, re.MULTILINE)
    return Record(stated[1].decode(), {}, {}) if stated else first


def _parse(path: Path) -> Record:
    content = read_bytes(path, MAX_YAML_BYTES)
    try:
        values = json.loads(content)
        parts = (
            {Path(k): str(x) for k, x in values[key].items()} for key in ("hashes", "profiles")
        )
        record = Record(values["release"], *parts)
        release_order(record.release)
        if not any(file.anchor or ".." in file.parts for file in record.hashes):
            return record
    except (ValueError, TypeError, KeyError, AttributeError):
        pass
    raise InputError(
        f"{path} is damaged; restore it, or delete it to have every changed file count as edited"
    )
