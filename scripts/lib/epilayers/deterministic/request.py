"""What is asked of the limit, checked, and the method that answers it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from epilayers.deterministic.blocks import active_layers, largest_group
from epilayers.deterministic.system import MAX_STAGES, shapes_named, state_count
from epilayers.model import Model
from epilayers.support.bounds import MAX_POPULATION, MAX_RUNS, MAX_SEED
from epilayers.support.errors import InputError
from epilayers.support.schema import Number, Schema, Whole

Start = Literal["uniform", "eigenvector", "simulated", "published"]
Method = Literal["auto", "ode", "ensemble", "edge-based"]

_STARTS = {
    "ode": ("uniform", "eigenvector", "simulated"),
    "ensemble": ("uniform", "eigenvector"),
    "edge-based": ("uniform", "published"),
}
_LEAST_EPSILON = 1e-15
_ODE_TOLERANCE, ENSEMBLE_TOLERANCE, _LEAST_ENSEMBLE_TOLERANCE = 1e-8, 5e-4, 5e-5
# Over this many states the ensemble is quicker: for Erlang stages unless groups are large, and
# wherever sizes are kept apart, which costs it little.
_QUICK_STATES, _SMALL_GROUP = 500_000, 200


class Request(Schema):
    """The arguments of ``api.limit``, which describes them."""

    epsilon: Annotated[Number, Field(gt=0, lt=1)]
    start: Start = "uniform"
    method: Method = "auto"
    tolerance: Annotated[Number, Field(ge=1e-11, le=0.01)] | None = None
    population: Annotated[Whole, Field(ge=2, le=MAX_POPULATION)] = 10_000
    runs: Annotated[Whole, Field(ge=1, le=MAX_RUNS // 200)] = 2000
    seed: Annotated[Whole, Field(ge=0, le=MAX_SEED)] = 0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.epsilon < _LEAST_EPSILON:
            raise ValueError(
                f"epsilon is {self.epsilon:g}; it must be at least {_LEAST_EPSILON:g}. The start "
                "'eigenvector' follows a single case in an infinite population"
            )
        if self.start not in (starts := _STARTS.get(self.method, _STARTS["ode"])):
            methods = [method for method, allowed in _STARTS.items() if self.start in allowed]
            raise ValueError(
                f"start is {self.start!r}, which needs the method {' or '.join(methods)}; the "
                f"method {self.method} takes {', '.join(starts)}"
            )
        return self

    def method_for(self, model: Model) -> str:
        if self.method != "auto":
            return self.method
        if (states := state_count(model)) is None and self.start == "simulated":
            raise InputError(
                f"start is 'simulated' and {shapes_named(model)}; that start is a state of the "
                f"ODE, which needs whole shapes and at most {MAX_STAGES} stages. The start "
                "'eigenvector' follows a single case for any disease"
            )
        if states is None:
            return "ensemble"
        if states <= _QUICK_STATES or self.start == "simulated":
            return "ode"
        if any(layer.size_exponent for layer in active_layers(model).values()):
            return "ensemble"
        erlang = any(period.shape > 1 for period in model.history.periods)
        return "ensemble" if erlang and largest_group(model) <= _SMALL_GROUP else "ode"

    def tolerance_for(self, method: str) -> float:
        if method != "ensemble":
            return self.tolerance or _ODE_TOLERANCE
        if self.tolerance and self.tolerance < _LEAST_ENSEMBLE_TOLERANCE:
            raise InputError(
                f"tolerance is {self.tolerance:g}; for the ensemble, which samples groups, it must "
                f"be at least {_LEAST_ENSEMBLE_TOLERANCE:g}"
            )
        return self.tolerance or ENSEMBLE_TOLERANCE
