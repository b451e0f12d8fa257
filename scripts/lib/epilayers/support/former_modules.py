"""Answer for modules that have moved, which pickles and working copies of earlier releases name."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Where each module that defines something a user can pickle is now.
MOVED = {
    "errors": "support.errors",
    "exact.calibration": "control.calibration",
    "history": "model.history",
    "laws": "model.laws",
    "laws.law": "model.laws.law",
    "reduction": "deterministic.api",
    "scaffold": "pipeline.scaffold",
    "size_tables": "tables",
    "size_tables.api": "model.laws.api",
    "teleworking": "control.telework.api",
}
_FIRST_IMPORT = "epilayers.config"  # of the workflow of 0.1.0, which checks no release itself


class FormerModules:
    """A finder for the end of ``sys.meta_path``, where it is asked only for what does not exist."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name == _FIRST_IMPORT and "snakemake" in sys.modules:
            raise SystemExit(  # Snakemake adds a traceback to any other exception
                "This working copy was made by epilayers 0.1.0, and the installed release is "
                f"{sys.modules['epilayers'].__version__}. Run `epilayers init --upgrade .` in its "
                "folder, which keeps your config, data and results."
            )
        package, _, former = name.partition(".")
        if package != "epilayers" or former not in MOVED:
            return None
        loader: Any = self
        return ModuleSpec(name, loader, loader_state=MOVED[former], is_package=True)

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: Any) -> None:
        present = import_module(f"epilayers.{module.__spec__.loader_state}")
        vars(module).update({key: x for key, x in vars(present).items() if key[0] != "_"})
