"""What is asked of the limit, checked, and the method that answers it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from epilayers.deterministic.blocks import active_layers, cell_count, largest_group
from epilayers.deterministic.system import MAX_STAGES, MAX_STATES, shapes_named, state_count
from epilayers.model import Model
from epilayers.support.bounds import MAX_POPULATION, MAX_RUNS, MAX_SEED
from epilayers.support.errors import InputError
from epilayers.support.schema import Number, Schema, Whole

Start = Literal["uniform", "eigenvector", "simulated", "published"]
Method = Literal["auto", "ode", "moments", "ensemble", "edge-based"]

_STARTS = {
    "ode": ("uniform", "eigenvector", "simulated"),
    "moments": ("uniform", "eigenvector"),
    "ensemble": ("uniform", "eigenvector"),
    "edge-based": ("uniform", "published"),
}
_LEAST_EPSILON = 1e-15
_ODE_TOLERANCE, _MOMENTS_TOLERANCE = 1e-8, 1e-6
ENSEMBLE_TOLERANCE, _LEAST_ENSEMBLE_TOLERANCE = 5e-4, 5e-5
_FEW_STATES = 10_000  # up to this many, the ODE is quicker than the moments
_MAX_CELLS = 600_000  # of a layer, for the moments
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
        """Where ``auto`` finds the moments too inexact, it goes on to ``counting_method``."""
        if self.method == "moments" and (reason := _obstacle(model)):
            raise InputError(f"method is 'moments', but {reason}; use the method 'auto'")
        if self.method != "auto":
            return self.method
        if (states := state_count(model)) is None and self.start == "simulated":
            raise InputError(
                f"start is 'simulated' and {shapes_named(model)}; that start is a state of the "
                f"ODE, which needs whole shapes and at most {MAX_STAGES} stages. The start "
                "'eigenvector' follows a single case for any disease"
            )
        if self.start == "simulated" or (states is not None and states <= _FEW_STATES):
            return "ode"
        if model.history.stage_count == 1 or _obstacle(model):
            return counting_method(model)
        return "moments"

    def tolerance_for(self, method: str, model: Model | None = None) -> float:
        """The moments keep the ODE's default for a ``model`` that it could solve."""
        if method == "moments" and not (model and has_ode(model)):
            return self.tolerance or _MOMENTS_TOLERANCE
        if method != "ensemble":
            return self.tolerance or _ODE_TOLERANCE
        if self.tolerance and self.tolerance < _LEAST_ENSEMBLE_TOLERANCE:
            raise InputError(
                f"tolerance is {self.tolerance:g}; for the ensemble, which samples groups, it must "
                f"be at least {_LEAST_ENSEMBLE_TOLERANCE:g}"
            )
        return self.tolerance or ENSEMBLE_TOLERANCE


def counting_method(model: Model) -> str:
    """The better of the two methods that follow every case of a group."""
    if (states := state_count(model)) is None:
        return "ensemble"
    if states <= _QUICK_STATES:
        return "ode"
    if any(layer.size_exponent for layer in active_layers(model).values()):
        return "ensemble"
    erlang = any(period.shape > 1 for period in model.history.periods)
    return "ensemble" if erlang and largest_group(model) <= _SMALL_GROUP else "ode"


def has_ode(model: Model) -> bool:
    """Whether that is the ODE, and its states are not too many."""
    return counting_method(model) == "ode" and (state_count(model) or 0) <= MAX_STATES


def _obstacle(model: Model) -> str | None:
    """Why the method of moments cannot solve a model."""
    layers = active_layers(model)
    if layers and model.latent_rate and model.local_exponent != 1:
        return f"local_exponent is {model.local_exponent:g}; with a latency, that method needs 1"
    for name, layer in layers.items():
        if (cells := cell_count(layer)) > _MAX_CELLS:
            return (
                f"the groups of layers.{name} have {cells:,} pairs of a number of susceptibles and "
                f"of cases, and that method takes {_MAX_CELLS:,}"
            )
    return None
