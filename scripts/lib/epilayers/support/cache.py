"""The folder in which results are kept between processes. It only saves time."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs


@cache
def cache_root() -> Path | None:
    """$EPILAYERS_CACHE, or the user's cache folder; None where it cannot be written."""
    root = Path(os.environ.get("EPILAYERS_CACHE") or platformdirs.user_cache_dir("epilayers"))
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return None
    return root


def remembered(folder: str, key: bytes, compute: Callable[[], bytes]) -> bytes:
    """``compute()``, or what it gave for this ``key`` before, if that is stored whole."""
    if (root := cache_root()) is None:
        return compute()
    name = hashlib.sha256(key).hexdigest()

    def sealed(value: bytes) -> bytes:
        return hashlib.sha256(name.encode() + value).digest() + value

    path = root / folder / name
    with suppress(OSError):
        stored = path.read_bytes()
        if stored == sealed(value := stored[hashlib.sha256().digest_size :]):
            return value
    value = compute()
    with suppress(OSError):  # a file that is half written fails its seal
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(sealed(value))
    return value
