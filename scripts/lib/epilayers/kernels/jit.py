"""numba decorators, with a cache that follows edits across files and suits read-only installs."""

import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from numba.core.caching import FunctionCache, UserProvidedCacheLocator
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from epilayers.support.sources import digest, fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

_njit: Any = numba.njit
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_HELPER = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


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


@cache
def _target() -> str:
    """numba's version, and the processor that it compiles for: name, then platform and features."""
    triple, name, features = cpu_target.target_context.codegen().magic_tuple()
    return f"numba-{numba.__version__}-{name}-{digest((triple, features))}"


class Locator(UserProvidedCacheLocator):
    """Files a kernel under its target and the fingerprint of its code, wherever that code is.

    numba numbers the files of a folder without a lock, so two targets must never share one.
    """

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return f"{_target()}-{fingerprint(Path(py_file))}"

    def get_source_stamp(self) -> Any:
        """Not the file's bytes, which a comment changes."""
        return fingerprint(Path(self._py_file))

    def get_disambiguator(self) -> str:
        """Not the line number: no two kernels of a file share a name."""
        return "0"


class _Cache(FunctionCache):
    def _index_key(self, sig: Any, codegen: Any) -> Any:
        """Without the bytecode, which a docstring changes. No kernel is a closure."""
        return sig, codegen.magic_tuple()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """numba would first import its whole compiler and SciPy, which only a miss needs."""
        rtsys.initialize(target_context)
        return self._load_overload(sig, target_context)


def _cached(function: Function, **options: Any) -> Function:
    dispatcher, root = _njit(function, **_OPTIONS, **options), cache_root()
    if root is None or dispatcher is function:  # the latter under NUMBA_DISABLE_JIT
        return dispatcher
    # A cache reads these when it is made. Restoring them leaves the user's kernels alone.
    settings: Any = numba.config
    before = settings.CACHE_DIR, settings.CACHE_LOCATOR_CLASSES
    settings.CACHE_DIR, settings.CACHE_LOCATOR_CLASSES = str(root), f"{__name__}.Locator"
    try:
        dispatcher._cache = _Cache(function)
    finally:
        settings.CACHE_DIR, settings.CACHE_LOCATOR_CLASSES = before
    return dispatcher


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    return _cached(function)


def bare_kernel(function: Function) -> Function:
    """A ``kernel`` that allocates nothing, and so counts no array references in its loops."""
    return _cached(function, _nrt=False)


def inline(function: Function) -> Function:
    """Compile a helper that only kernels call, into its callers. It must allocate nothing."""
    return _njit(function, forceinline=True, **_OPTIONS, **_HELPER)


def subroutine(function: Function) -> Function:
    """Like ``inline``, but called: for the rare paths of a hot loop."""
    # Unless it is given, numba takes this option from the caller.
    return _njit(function, forceinline=False, **_OPTIONS, **_HELPER)
