"""The ``sobol`` section."""

from pydantic import Field

from epilayers.sensitivity.settings import Settings
from epilayers.support.schema import Whole


class SobolConfig(Settings):
    chunks: Whole = Field(
        ge=1,
        le=1000,
        description="The jobs that share the evaluations. Results do not depend on it.",
    )
