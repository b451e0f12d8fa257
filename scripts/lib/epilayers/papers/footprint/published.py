"""The values that the paper prints."""

import hashlib
from typing import Any

from epilayers.support.sources import project_root
from epilayers.support.yaml_files import read_yaml

_FILE = project_root() / "resources" / "footprint_published.yaml"


def published(key: str) -> Any:
    return read_yaml(_FILE)[key]


def digest() -> str:
    """A rule's param, which changes with the file."""
    return hashlib.sha256(_FILE.read_bytes()).hexdigest()[:16]
