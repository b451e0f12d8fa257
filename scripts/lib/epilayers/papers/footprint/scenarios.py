"""A scenario as a model, and its exact values beside the printed ones."""

from collections.abc import Mapping, Sequence
from typing import Any

from epilayers.exact.analysis import analyze
from epilayers.exact.calibration import with_share
from epilayers.exact.outbreaks import LocalOutbreak
from epilayers.exact.roots import falling_root
from epilayers.model import Layer, Model
from epilayers.parsimonious import reduced_outcomes


def scenario_model(
    rates: Mapping[str, Any], household_sizes: Sequence[float], workplace_sizes: Sequence[float]
) -> Model:
    layers = {
        "household": Layer(rate=rates["household_rate"], sizes=household_sizes),
        "workplace": Layer(rate=rates["workplace_rate"] or 0, sizes=workplace_sizes),
    }
    model = Model(general_rate=rates["general_rate"], recovery_rate=1, layers=layers)
    if rates["workplace_rate"] is not None:
        return model
    solved = with_share(model, "workplace", rates["workplace_share"]).layers["workplace"].rate
    # The last digits depend on the processor, and a simulation would magnify them.
    return model.replace_layer("workplace", rate=float(f"{solved:.9g}"))


def scenario_values(model: Model) -> dict[str, Any]:
    result = analyze(model)
    return {
        "general_rate": model.general_rate,
        **{f"{name}_rate": layer.rate for name, layer in model.layers.items()},
        "growth_rate": result.growth_rate,
        "reproduction_number": result.reproduction_number,
        **{f"share_{name}": share for name, share in result.shares.items()},
        "final_size": result.final_size,
        "reduced_final_size": reduced_outcomes(result.growth_rate, model).final_size,
        "growth_rate_from_printed_matrix": _growth_rate_as_printed(model),
    }


def _growth_rate_as_printed(model: Model) -> float:
    """The root of ρ(K(u)) = 1 for the K of equation 23, whose columns are swapped."""
    outbreaks = [LocalOutbreak(model, layer, groups=0, seed=0) for layer in model.layers.values()]

    def excess(discount: float) -> float:
        home, work = (outbreak.mean(discount) for outbreak in outbreaks)
        general = model.general_rate * model.history.discounted_infectious_time(discount)
        trace = (work + general) * (1 + home)
        determinant = work * general * (1 + home)
        return (trace + (trace**2 - 4 * determinant) ** 0.5) / 2 - 1

    return falling_root(excess, -0.9 * model.recovery_rate, 1e6)
