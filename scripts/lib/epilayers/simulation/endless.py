"""Whether an epidemic needs a time at which to stop. The config asks too, without the kernels."""

from epilayers.model import Model


def why_endless(model: Model) -> str | None:
    """What the model has through which its epidemic may never end."""
    if model.import_rate:
        return "an import_rate"
    disease = model.arrays.disease
    for stage, wanes in zip(disease.stages, disease.wanes.T, strict=True):
        if wanes.any():
            return f"immunity that wanes (stages.{stage}.next.susceptible)"
    return None
