"""How an epidemic starts: what a caller gives, or else what the model says, or else a default."""

import logging

from epilayers.model.definition import Model

DEFAULT_EPSILON = 0.001
_WHO = {"uniform": "chosen at random", "eigenvector": "in an outbreak from a single case"}


def initial_start(model: Model, given: str | None = None) -> str:
    return given or model.start or "uniform"


def initial_share(model: Model, given: float | None = None, start: str | None = None) -> float:
    """ε. Where the times of measures make the answer depend on a default, say which it is."""
    if given is not None:
        return given
    if model.epsilon is not None:
        return model.epsilon
    start = initial_start(model, start)
    say_assumed(model, f"{DEFAULT_EPSILON:.1%} of people are infectious, {_WHO.get(start, start)}")
    return DEFAULT_EPSILON


def say_assumed(model: Model, assumed: str) -> None:
    """For a start that neither the caller nor the model gave, such as "1 person is infectious"."""
    timed = [
        name
        for name, measure in model.measures.items()
        if any(isinstance(time, float) and time > 0 for time in (measure.start, measure.end))
        or (measure.start == 0 and measure.duration)
    ]
    if timed:
        logging.getLogger("epilayers").warning(
            "The model has no epsilon, so this assumes that at time 0, %s. What %s does depends "
            "on that: set epsilon in the model, as `epilayers fit --out` does.",
            assumed,
            f"measures.{timed[0]}",
        )
