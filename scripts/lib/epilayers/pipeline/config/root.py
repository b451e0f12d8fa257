"""The whole config."""

from typing import Self

from pydantic import Field, model_validator

from epilayers.papers.limit.config import LimitConfig
from epilayers.pipeline.config.beyond import BeyondConfig
from epilayers.pipeline.config.footprint import FootprintConfig
from epilayers.pipeline.config.network import NetworkConfig
from epilayers.pipeline.config.sobol import SobolConfig
from epilayers.pipeline.config.studies import Studies
from epilayers.support.bounds import MAX_SEED
from epilayers.support.schema import Schema, Whole


class Config(Schema):
    seed: Whole = Field(ge=0, le=MAX_SEED, description="The root of every random number.")
    footprint: FootprintConfig | None = Field(None, description="The footprint paper.")
    limit: LimitConfig | None = Field(None, description="The limit paper.")
    sobol: SobolConfig | None = Field(None, description="The sensitivity analysis.")
    network: NetworkConfig | None = Field(None, description="The generalised network.")
    beyond: BeyondConfig | None = Field(
        BeyondConfig.model_validate({}),
        description="What goes beyond the papers. It is built with `footprint`.",
    )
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
