"""The ``sobol`` section."""

from pydantic import Field

from epilayers.sensitivity.design import BaseSamples
from epilayers.sensitivity.settings import Settings
from epilayers.support.schema import Whole


class SobolConfig(Settings):
    chunks: Whole = Field(
        ge=1,
        le=1000,
        description="The jobs that share the evaluations. Results do not depend on it.",
    )
    wide_samples: BaseSamples | None = Field(
        512,
        description="The base samples of `wide_sobol`, if `base_samples` is not less. That figure "
        "needs the layers `household` and `workplace`; null leaves it out.",
    )
