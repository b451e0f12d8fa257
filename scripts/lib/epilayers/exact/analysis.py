"""All that the formulas say of a model. What needs only R_I or r imports ``reproduction``."""

from dataclasses import dataclass

from epilayers.exact.final_size import final_size
from epilayers.exact.reproduction import (
    growth_rate,
    growth_root,
    reproduction,
    reproduction_root,
    shares_at,
    warn_unless_plain,
)
from epilayers.model import ModelLike, as_model
from epilayers.support.bounds import MAX_SEED, whole_number

__all__ = ["Analysis", "analyze", "growth_rate", "reproduction", "warn_unless_plain"]


@dataclass(frozen=True)
class Analysis:
    """What a model does in a large population."""

    reproduction_number: float
    growth_rate: float
    shares: dict[str, float]  # of early infections: "general", then each layer
    final_size: float | None  # of an outbreak; None for sublinear rates, which have no formula
    estimated: bool  # whether simulated groups went into the growth rate, and perhaps into R
    reproduction_number_error: float  # standard errors; 0 for an exact value
    growth_rate_error: float


def analyze(model: ModelLike, *, seed: int = 0) -> Analysis:
    """R_I, the growth rate, the shares by layer and the final size.

    All are exact, except where the infectious period is no short chain of exponential stages.
    Then the growth rate, and R_I too if rates are sublinear, is estimated from simulated isolated
    groups, reproducibly from ``seed``.
    """
    model = as_model(model)
    seed = whole_number("seed", seed, 0, MAX_SEED)
    warn_unless_plain(model)
    number, growth = reproduction_root(model, seed), growth_root(model, seed)
    return Analysis(
        reproduction_number=number.value,
        growth_rate=growth.value,
        shares=shares_at(model, number),
        final_size=final_size(model) if model.local_exponent == 1 else None,
        estimated=growth.is_estimated,
        reproduction_number_error=number.error,
        growth_rate_error=growth.error,
    )
