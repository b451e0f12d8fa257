"""numba decorators, with a cache that follows edits across files and suits read-only installs.

The cache only saves time. If it is full or damaged, a kernel is compiled as if it were empty.
"""

import hashlib
import logging
import pickle
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile, UserProvidedCacheLocator
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from epilayers.kernels.compilers import HelperCompiler, KernelCompiler
from epilayers.support.cache import cache_root
from epilayers.support.sources import digest, fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

_njit: Any = numba.njit
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_HELPER = {"_nrt": False, "no_cpython_wrapper": True, "pipeline_class": HelperCompiler}
INLINED: Any = {"forceinline": True, **_OPTIONS, **_HELPER}
_PARTS = {"exact": "the formulas", "deterministic": "the limit", "simulation": "the simulator"}
_CHECKSUM_BYTES = hashlib.sha256().digest_size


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
    def from_function(cls, py_func: Any, py_file: str) -> "Locator":
        """numba would refuse to define a kernel whose folder cannot be made."""
        return cls(py_func, py_file)

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return f"{_target()}-{fingerprint(Path(py_file))}"

    def get_source_stamp(self) -> Any:
        """Not the file's bytes, which a comment changes."""
        return fingerprint(Path(self._py_file))

    def get_disambiguator(self) -> str:
        """Not the line number: no two kernels of a file share a name."""
        return "0"


class _CheckedFiles(IndexDataCacheFile):
    """Stores machine code with its signature and a checksum, so that damaged code is never run."""

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        """An index that was rebuilt may point to the code of another signature."""
        stored_key, data = super().load(key) or (None, None)
        return data if stored_key == key else None

    def _dump(self, obj: Any) -> bytes:
        content: bytes = super()._dump(obj)
        return content + hashlib.sha256(content).digest()  # pickle ignores what follows its data

    def _load_data(self, name: str) -> Any:
        stored = Path(self._data_path(name)).read_bytes()
        content, checksum = stored[:-_CHECKSUM_BYTES], stored[-_CHECKSUM_BYTES:]
        return pickle.loads(content) if hashlib.sha256(content).digest() == checksum else None

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # a damaged pickle can raise anything
            return {}


@cache
def _warn_not_saved(reason: str) -> None:
    logging.getLogger("epilayers").warning(
        "Compiled code cannot be kept in %s (%s), so the next run will compile it again. "
        "Empty that folder, or name another in $EPILAYERS_CACHE.",
        cache_root(),
        reason,
    )


@cache
def _say_compiling(part: str) -> None:
    """Only where someone is watching, as for a progress bar."""
    if "ipykernel" in sys.modules or (sys.stderr and sys.stderr.isatty()):
        print(f"Compiling {part} for this machine. Later runs will not wait.", file=sys.stderr)


class _Cache(FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._subpackage = function.__module__.removeprefix("epilayers.").partition(".")[0]
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self._cache_path, self._impl.filename_base, stamp)

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError as error:
            _warn_not_saved(error.strerror or str(error))

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        """Without the bytecode, which a docstring changes. No kernel is a closure."""
        return sig, codegen.magic_tuple()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """numba would first import its whole compiler and SciPy, which only a miss needs."""
        rtsys.initialize(target_context)
        found = self._load_overload(sig, target_context)
        if found is None and (part := _PARTS.get(self._subpackage)):
            _say_compiling(part)
        return found


def _cached(function: Function, **options: Any) -> Function:
    dispatcher, root = (
        _njit(function, pipeline_class=KernelCompiler, **_OPTIONS, **options),
        cache_root(),
    )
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
    return _njit(function, **INLINED)


def subroutine(function: Function) -> Function:
    """Like ``inline``, but called: for the rare paths of a hot loop."""
    # Unless it is given, numba takes this option from the caller.
    return _njit(function, forceinline=False, **_OPTIONS, **_HELPER)
