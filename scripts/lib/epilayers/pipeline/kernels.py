"""Which compiled parts of the engine a piece of code runs."""

import re
from functools import cache
from pathlib import Path

from epilayers.support.sources import PACKAGE, closure

_KERNEL = re.compile(r"^@(bare_)?kernel$", re.MULTILINE)


@cache
def kernel_sources() -> dict[str, frozenset[Path]]:
    """By subpackage that has a ``warm_up`` module: the files that define its kernels."""
    return {
        ".".join(folder.relative_to(PACKAGE).parts): frozenset(
            file for file in folder.glob("*.py") if _KERNEL.search(file.read_text(encoding="utf-8"))
        )
        for folder in sorted(path.parent for path in PACKAGE.rglob("warm_up.py"))
    }


@cache
def parts_used(source: Path) -> list[str]:
    imported = closure(source)
    return [part for part, files in kernel_sources().items() if files & imported]
