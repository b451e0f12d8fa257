"""The whole config."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import Field, model_validator

from epilayers.papers.limit.config import LimitConfig
from epilayers.pipeline.config.footprint import FootprintConfig
from epilayers.pipeline.config.network import NetworkConfig
from epilayers.pipeline.config.sobol import SobolConfig
from epilayers.pipeline.config.studies import Studies
from epilayers.support.bounds import MAX_SEED
from epilayers.support.errors import InputError
from epilayers.support.files import PathLike
from epilayers.support.schema import Schema, Whole
from epilayers.support.yaml_files import read_yaml


class Config(Schema):
    seed: Whole = Field(ge=0, le=MAX_SEED, description="The root of every random number.")
    footprint: FootprintConfig | None = Field(None, description="The footprint paper.")
    limit: LimitConfig | None = Field(None, description="The limit paper.")
    sobol: SobolConfig | None = Field(None, description="The sensitivity analysis.")
    network: NetworkConfig | None = Field(None, description="The generalised network.")
    studies: Studies = Field(default_factory=dict, description="Your own models, by name.")

    @model_validator(mode="after")
    def _check_network_scenarios(self) -> Self:
        for label, name in self.network.scenarios.items() if self.network else ():
            if self.footprint is None:
                raise ValueError("network needs the scenarios of footprint; set both to null")
            if name not in self.footprint.scenarios:
                raise ValueError(
                    f"network.scenarios.{label} is {name!r}; it must be one of footprint.scenarios "
                    f"({', '.join(self.footprint.scenarios)})"
                )
        return self


def load_config(values: Mapping[Any, Any], files: Iterable[PathLike], folder: Path) -> Config:
    """Validate what Snakemake merged from ``files``. Paths in it are relative to ``folder``."""
    for file in files:
        check_file(file)
    return Config.parse(_text_keys(values), "config", folder=folder)


def check_file(path: PathLike) -> None:
    """Snakemake lets a repeated key pass, and fails obscurely on any encoding but UTF-8."""
    read_yaml(path)
    if b"\0" in Path(path).read_bytes():
        raise InputError(f"{path}: the file is UTF-16 or UTF-32; save it as UTF-8")


def _text_keys(value: Any) -> Any:
    """Scenario 1 is the number 1 in a file and the text "1" after --config; merge the two."""
    if not isinstance(value, Mapping):
        return None if value == "null" else value  # --config leaves null as text too
    merged: dict[str, Any] = {}
    for key, item in value.items():
        earlier, item = merged.get(str(key)), _text_keys(item)
        both = isinstance(earlier, dict) and isinstance(item, dict)
        merged[str(key)] = {**earlier, **item} if both else item  # type: ignore[dict-item]
    return merged
