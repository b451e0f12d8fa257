"""Inputs, outputs and networks, in words."""

from epilayers.plots.style import LAYER_COLOURS, plain

OUTPUTS = {
    "reproduction_number": "Reproduction number $R_I$",
    "growth_rate": "Growth rate $r$",
    "final_size": "Final size",
    "peak_size": "Peak size",
    "peak_time": "Peak time",
    "final_size_error": "Error in final size",
    "peak_size_error": "Error in peak size",
}
_MODEL_INPUTS = {
    "general_rate": "General rate β",
    "recovery_rate": "Recovery rate γ",
    "latent_rate": "Latent rate μ",
    "latent_shape": "Latent shape",
    "infectious_shape": "Infectious shape κ",
    "local_exponent": "Local exponent θ",
    "immune": "Immune share v",
}
_LAYER_INPUTS = {
    "rate": "rate λ",
    "size_exponent": "size exponent η",
    "mean": "mean size",
    "variance": "size variance",
    "weight": "reference weight",
}


def layer_label(layer: str) -> str:
    return plain(layer[0].upper() + layer[1:])


def input_label(name: str) -> str:
    """Any other number keeps its dotted name. So does a mean, which may be a stage's."""
    layer, _, key = name.rpartition(".")
    if layer and key in _LAYER_INPUTS and (key != "mean" or layer in LAYER_COLOURS):
        return f"{layer_label(layer)} {_LAYER_INPUTS[key]}"
    return _MODEL_INPUTS.get(name) or plain(name)


def output_label(name: str) -> str:
    return OUTPUTS.get(name) or plain(name)


def network_label(overlap: float, mean_degree: float) -> str:
    return f"$q$ = {overlap:g}, $d$ = {mean_degree:g}"
