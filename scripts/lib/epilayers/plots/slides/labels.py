"""Inputs, outputs and networks, in words."""

from epilayers.plots.style import plain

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
    layer, _, key = name.rpartition(".")
    return f"{layer_label(layer)} {_LAYER_INPUTS[key]}" if layer else _MODEL_INPUTS[key]


def network_label(overlap: float, mean_degree: float) -> str:
    return f"$q$ = {overlap:g}, $d$ = {mean_degree:g}"
