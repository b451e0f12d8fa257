"""Where the project's files are, and fingerprints of the code that a module runs.

Snakemake does not see an edit to a module that a script imports, and numba does not see an edit
to a function in another file. Both are given a fingerprint of the whole import closure instead.
It is taken of syntax trees, so comments, docstrings and formatting are no part of it.
"""

import ast
import hashlib
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

from epilayers.support.cache import remembered

PACKAGE = Path(__file__).resolve().parents[1]
# Tables are read while the config is checked. A job or a kernel is given their numbers.
_READERS = (
    "epilayers.tables.",
    "epilayers.model.laws.table_entry.",
    "epilayers.model.laws.api.",
    "epilayers.model.people_tables.",
)
_BLOCKS = ("body", "orelse", "finalbody", "handlers", "cases")
_PARSER = hashlib.sha256(sys.version.encode() + Path(__file__).read_bytes()).digest()


class _Meaning(NamedTuple):
    digest: bytes
    imports: frozenset[Path]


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
def _meaning(source: Path) -> _Meaning:
    """Parsing would take a fifth of a short command, so its result is kept on disk."""
    text = source.read_bytes()
    parsed = remembered("sources", _PARSER + text, lambda: _parsed(text, source))
    digest, *names = parsed.decode().split()
    followed = (name for name in names if not f"{name}.".startswith(_READERS))
    return _Meaning(bytes.fromhex(digest), frozenset(filter(None, map(module_file, followed))))


def _parsed(text: bytes, source: Path) -> bytes:
    """The hash of the syntax tree, and then the names that are imported."""
    tree = ast.parse(text, source)
    names: list[str] = []
    nodes: list[ast.AST] = [tree]
    while nodes:
        node = nodes.pop()
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
        for field in _BLOCKS:
            if block := getattr(node, field, None):
                block[:] = [statement for statement in block if not _is_docstring(statement)]
                nodes += block
    return " ".join([hashlib.sha256(ast.dump(tree).encode()).hexdigest(), *names]).encode()


def _is_docstring(statement: ast.AST) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def closure(*sources: Path) -> set[Path]:
    """These files, and every module of this package that they import, but for the readers."""
    found, queue = set(sources), list(sources)
    while queue:
        new = _meaning(queue.pop()).imports - found
        found |= new
        queue += new
    return found


@cache
def fingerprint(*sources: Path) -> str:
    """A hash of the closure's meaning, whatever its place on disk."""
    digests = sorted(_meaning(file).digest for file in closure(*sources))
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


def digest(value: object) -> str:
    """A short hash of plain data."""
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]
