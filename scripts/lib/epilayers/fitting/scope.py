"""The models that a fit has no likelihood for. Each refusal names the key that is the cause."""

import numpy as np

from epilayers.model import Model
from epilayers.model.numbers import perturbed_layers


def refuse_coupled_layers(model: Model) -> None:
    for name, measure in model.measures.items():
        if measure.quarantine:
            raise ValueError(
                f"measures.{name}.quarantine: a fit does not support quarantine, which only the "
                "simulator follows. Leave it out, or let a scale with stages stand for it"
            )
    disease = model.arrays.disease
    for stage in np.flatnonzero(disease.wanes.any(axis=0)):
        raise ValueError(
            f"stages.{disease.stages[stage]}.next.susceptible: a fit does not support waning, "
            "which only the simulator follows. Leave it out to fit a single wave"
        )


def refuse_telework_steps(model: Model, estimated: list[str]) -> None:
    """A curve is not smooth in anything that moves the number on site."""
    stepped = perturbed_layers(model, estimated)
    for name, measure in model.measures.items():
        for key in (f"{name}.telework.{x}" for x in ("rate", "parameter", "exponent")):
            if key in estimated:
                raise ValueError(
                    f"parameters: {key} cannot be estimated, as telework moves in steps; fix "
                    f"it, or estimate {name}.scale.LAYER in its place"
                )
        if (telework := measure.telework) and telework.layer in stepped:
            raise ValueError(
                f"parameters: the size law of {telework.layer} cannot be estimated under the "
                f"telework of {name}, which moves in steps; fix it"
            )


def refuse_unlike_kinds(model: Model, layer: str, screened: bool) -> None:
    """A household study does not say who is of which kind, so that must not matter at home."""
    disease, people = model.arrays.disease, model.arrays.people
    route = model.arrays.routes.index(layer)
    by_kind = {"susceptibility": people.susceptibility, "immune": people.immune * (not screened)}
    spreading = disease.infectious | disease.exposed
    for stage in np.flatnonzero(spreading):
        name, infectivity = disease.stages[stage], disease.infectivity[:, stage, route]
        by_kind[f"infectivity while {name}"] = infectivity
        by_kind[f"stages.{name}.mean"] = disease.mean[:, stage] * infectivity
        by_kind[f"stages.{name}.next"] = disease.next[:, stage, spreading]
    for key in (
        key for key, values in by_kind.items() if not np.allclose(values, values[0], 1e-9, 0)
    ):
        raise ValueError(
            f"households: the model's kinds differ in {key}, and a household study does not say "
            "who is of which kind. Fit the study with a model without kinds, and give the attack "
            "rate that it finds to `epilayers calibrate`"
        )
