"""All that the formulas say of a model. What needs only R_I or r imports ``reproduction``."""

from collections.abc import Iterable
from dataclasses import dataclass

from epilayers.exact import risk
from epilayers.exact.final_size import final_size
from epilayers.exact.immunity import threshold
from epilayers.exact.reproduction import (
    growth_root,
    is_estimated,
    reproduction_root,
    shares_at,
    warn_of_measures,
    warn_unless_plain,
)
from epilayers.model import ModelLike, as_model
from epilayers.model.in_force import held
from epilayers.support.bounds import MAX_SEED, whole_number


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
    # A result that was stored before these existed has None for each.
    basic_reproduction_number: float | None = None  # R₀, at the model's immunity
    outbreak_probability: float | None = None  # from one case
    attack_rates: dict[str, float] | None = None  # by layer, with nobody immune
    critical_immunity: float | None = None  # the least at which R_I is at most 1
    attack_rate_errors: dict[str, float] | None = None
    critical_immunity_error: float | None = None
    reasons: dict[str, str] | None = None  # why, for each field that is None


def analyze(model: ModelLike, *, seed: int = 0, under: str | Iterable[str] = ()) -> Analysis:
    """R_I and R₀, growth, shares by layer, the chance and size of an outbreak, and immunity.

    All are exact, except where the natural history is no short chain of exponential stages. Then
    the growth rate, and the rest too if rates are sublinear, is estimated from simulated isolated
    groups, reproducibly from ``seed``. A value that has no formula is None, with its reason.

    No measure is in force, but for those named in ``under``, which are in force for ever.
    """
    model = as_model(model)
    seed = whole_number("seed", seed, 0, MAX_SEED)
    warn_unless_plain(model)
    several = isinstance(under, Iterable) and not isinstance(under, str)
    if names := list(map(str, under if several else [under])):
        model = held(model, names)
    warn_of_measures(model)
    number, growth = reproduction_root(model, seed), growth_root(model, seed)
    attacks, immunity = risk.attack_estimates(model, seed), threshold(model, seed)
    reasons = {}
    if model.local_exponent != 1:
        reasons["final_size"] = "no formula for sublinear rates; `epilayers limit` gives it"
    if obstacle := risk.obstacle(model):
        reasons["basic_reproduction_number"] = obstacle
        reasons["outbreak_probability"] = f"{obstacle}; `epilayers simulate` estimates it"
    return Analysis(
        reproduction_number=number.value,
        growth_rate=growth.value,
        shares=shares_at(model, number),
        final_size=final_size(model) if model.local_exponent == 1 else None,
        estimated=is_estimated(model),
        reproduction_number_error=number.error,
        growth_rate_error=growth.error,
        basic_reproduction_number=risk.basic_reproduction_number(model),
        outbreak_probability=risk.outbreak_probability(model),
        attack_rates={name: each.value for name, each in attacks.items()},
        critical_immunity=immunity.value,
        attack_rate_errors={name: each.error for name, each in attacks.items()},
        critical_immunity_error=immunity.error,
        reasons=reasons,
    )
