"""Where the project's files are, and fingerprints of the code that a module runs.

Snakemake does not see an edit to a module that a script imports, and numba does not see an edit
to a function in another file. Both are given a fingerprint of the whole import closure instead.
"""

import ast
import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent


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
    for node in ast.walk(ast.parse(source.read_bytes(), source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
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
