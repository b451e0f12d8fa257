"""Put the files that ``epilayers init`` lays out into the wheel, under ``epilayers/_project``."""

import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ProjectFiles(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # such an install finds them in the checkout
            return
        sys.path.insert(0, str(Path(self.root, "scripts", "lib")))
        from epilayers.pipeline.scaffold import project_files

        for file in project_files():
            build_data["force_include"][str(file)] = f"epilayers/_project/{file.as_posix()}"
