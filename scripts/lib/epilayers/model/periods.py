"""Draw the periods of a natural history, inside a kernel."""

from epilayers.kernels.jit import inline
from epilayers.kernels.random import State, gamma
from epilayers.model.history import Period


@inline
def draw_period(state: State, period: Period) -> float:
    """A period of shape 0 lasts no time, and takes no random number."""
    return gamma(state, period.shape) / period.stage_rate
