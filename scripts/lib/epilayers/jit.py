"""numba decorators, with a cache that follows edits across files and suits read-only installs."""

import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from numba.core.caching import UserProvidedCacheLocator

from epilayers.sources import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

_njit: Any = numba.njit
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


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


class Locator(UserProvidedCacheLocator):
    """Files a kernel under the fingerprint of its code, wherever on disk that code is."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return fingerprint(Path(py_file))


def _cached(function: Function, **options: Any) -> Function:
    root = cache_root()
    if root is None:
        return _njit(function, **_OPTIONS, **options)
    # numba reads these while it decorates. Restoring them leaves the user's kernels alone.
    settings: Any = numba.config
    before = settings.CACHE_DIR, settings.CACHE_LOCATOR_CLASSES
    settings.CACHE_DIR, settings.CACHE_LOCATOR_CLASSES = str(root), f"{__name__}.Locator"
    try:
        return _njit(function, cache=True, **_OPTIONS, **options)
    finally:
        settings.CACHE_DIR, settings.CACHE_LOCATOR_CLASSES = before


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    return _cached(function)


def bare_kernel(function: Function) -> Function:
    """A ``kernel`` that allocates nothing, and so counts no array references in its loops."""
    return _cached(function, _nrt=False)


def inline(function: Function) -> Function:
    """Compile a helper that only kernels call, into its callers. It must allocate nothing."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return _njit(function, _nrt=False, **_OPTIONS, **options)
