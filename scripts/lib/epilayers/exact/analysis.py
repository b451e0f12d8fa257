"""All that the formulas say of a model. What needs only R_I or r imports ``reproduction``."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass

from epilayers.exact import risk
from epilayers.exact.final_size import final_size_by_kind
from epilayers.exact.reproduction import (
    growth_root,
    is_estimated,
    reproduction_root,
    shares_at,
    warn_of_measures,
    warn_of_waning,
    warn_unless_plain,
)
from epilayers.exact.routes import Routes
from epilayers.model import ModelLike, as_model, in_force
from epilayers.support.bounds import MAX_SEED, whole_number
from epilayers.support.display import Displayed


@dataclass(frozen=True)
class Analysis(Displayed):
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
    final_size_by_kind: dict[str, float] | None = None  # a share of that kind; empty without kinds
    entered: dict[str, float] | None = None  # by stage: the share of all people who ever enter it


def analyze(model: ModelLike, *, seed: int = 0, under: str | Iterable[str] = ()) -> Analysis:
    """R_I and R₀, growth, shares by layer, the chance and size of an outbreak, and immunity.

    All are exact, except where a group's courses make no small graph of exponential phases. Then
    the growth rate, and the rest too if rates are sublinear, is estimated from simulated isolated
    groups, reproducibly from ``seed``. A value that has no formula is None, with its reason.

    No measure is in force, but for those named in ``under``, which are in force for ever. Imports
    are left out, and immunity lasts.
    """
    model = as_model(model)
    seed = whole_number("seed", seed, 0, MAX_SEED)
    warn_unless_plain(model)
    warn_of_waning(model)
    several = isinstance(under, Iterable) and not isinstance(under, str)
    if not (names := list(map(str, under if several else [under]))):
        warn_of_measures(model)
    routes = Routes(arrays := in_force.under(model, names) if names else model.arrays)
    if arrays.import_rate:
        logging.getLogger("epilayers").warning(
            "This leaves out import_rate: the final size is that of one outbreak."
        )
    number, growth = reproduction_root(routes, seed), growth_root(routes, seed, fine=True)
    attacks, immunity = risk.attack_estimates(routes, seed), risk.immunity_estimate(routes, seed)
    reasons, size, by_kind, entered = {}, None, None, None
    if arrays.local_exponent == 1:
        sizes, people = final_size_by_kind(routes), arrays.people
        size, by_kind = (
            float(people.share @ sizes),
            dict(zip(people.kinds, sizes.tolist(), strict=False)),
        )
        visits = people.share * sizes @ arrays.disease.visits
        entered = dict(zip(arrays.disease.stages, visits.tolist(), strict=True))
    else:
        reasons["final_size"] = "no formula for sublinear rates; `epilayers limit` gives it"
    if obstacle := risk.obstacle(routes):
        reasons["basic_reproduction_number"] = obstacle
    if obstacle := risk.probability_obstacle(routes):
        reasons["outbreak_probability"] = f"{obstacle}; `epilayers simulate` estimates it"
    return Analysis(
        reproduction_number=number.value,
        growth_rate=growth.value,
        shares=shares_at(routes, number),
        final_size=size,
        estimated=is_estimated(routes),
        reproduction_number_error=number.error,
        growth_rate_error=growth.error,
        basic_reproduction_number=risk.basic_reproduction_number(routes),
        outbreak_probability=risk.outbreak_probability(routes),
        attack_rates={name: each.value for name, each in attacks.items()},
        critical_immunity=immunity.value,
        attack_rate_errors={name: each.error for name, each in attacks.items()},
        critical_immunity_error=immunity.error,
        reasons=reasons,
        final_size_by_kind=by_kind,
        entered=entered,
    )
