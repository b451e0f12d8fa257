"""The ``sobol`` section."""

from pydantic import Field

from epilayers.schema import Whole
from epilayers.sensitivity.settings import Settings


class SobolConfig(Settings):
    chunks: Whole = Field(
        ge=1,
        le=1000,
        description="The jobs that share the evaluations. Results do not depend on it.",
    )
