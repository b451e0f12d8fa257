"""Where the project's files are, and fingerprints of the code that a module runs.

Snakemake does not see an edit to a module that a script imports, and numba does not see an edit
to a function in another file. Both are given a fingerprint of the whole import closure instead.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
# Every job reads the imports of its kernels, and parsing them would take ten times as long.
_IMPORT = re.compile(r"^ *(?:from|import) (epilayers[\w.]*)(?: import (\([^)]*|.*))?", re.MULTILINE)


def project_root() -> Path:
    """The folder that holds ``workflow/`` and ``resources/``: in the wheel, or the checkout."""
    bundled = PACKAGE / "_project"
    return bundled if bundled.is_dir() else PACKAGE.parents[2]


def module_file(module: str) -> Path | None:
    """The source of a module of this package; None for any other name."""
    top, *rest = module.split(".")
    if top != PACKAGE.name:
        return None
    base = PACKAGE.joinpath(*rest)
    return next((f for f in (base / "__init__.py", base.with_suffix(".py")) if f.is_file()), None)


@cache
def _imports(source: Path) -> frozenset[Path]:
    names = []
    for module, members in _IMPORT.findall(source.read_text(encoding="utf-8")):
        names += [module, *(f"{module}.{member}" for member in re.findall(r"\w+", members))]
    return frozenset(filter(None, map(module_file, names)))


def closure(*sources: Path) -> set[Path]:
    """These files, and every module of this package that they import, directly or not."""
    found, queue = set(sources), list(sources)
    while queue:
        new = _imports(queue.pop()) - found
        found |= new
        queue += new
    return found


@cache
def fingerprint(*sources: Path) -> str:
    """A hash of the closure's content, whatever its place on disk."""
    digests = sorted(hashlib.sha256(file.read_bytes()).digest() for file in closure(*sources))
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


def digest(value: object) -> str:
    """A short hash of plain data."""
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]
