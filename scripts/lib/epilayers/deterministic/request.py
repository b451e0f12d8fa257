"""What is asked of the limit."""

from typing import Annotated, Literal

from pydantic import Field

from epilayers.support.bounds import MAX_POPULATION, MAX_RUNS, MAX_SEED
from epilayers.support.schema import Number, Schema, Whole

Start = Literal["uniform", "eigenvector", "simulated", "published"]
Method = Literal["auto", "ode", "moments", "ensemble", "edge-based"]

ENSEMBLE_TOLERANCE = 5e-4  # its default standard error


class Request(Schema):
    """The arguments of ``api.limit``, which describes them."""

    epsilon: Annotated[Number, Field(ge=0, lt=1)]
    start: Start = "uniform"
    method: Method = "auto"
    tolerance: Annotated[Number, Field(ge=1e-11, le=0.01)] | None = None
    population: Annotated[Whole, Field(ge=2, le=MAX_POPULATION)] = 10_000
    runs: Annotated[Whole, Field(ge=1, le=MAX_RUNS // 200)] = 2000
    seed: Annotated[Whole, Field(ge=0, le=MAX_SEED)] = 0
    progress: bool = False
    # Whether a tolerance under the ensemble's default gives way to that, if the model needs it.
    may_loosen: bool = False
