"""Exact outcomes against three summaries of the workplace law."""

import pandas as pd
from matplotlib.figure import Figure

from epilayers.plots.footprint.parts import LABELS, scatter_by_scenario, scenario_legend
from epilayers.plots.style import panels

_INDICATORS = {
    "variance": "Variance (people²)",
    "second_over_first": "$m_2/m_1$ (people)",
    "third_over_first": "$m_3/m_1$ (people²)",
}
_LABELS = LABELS | {"reproduction_number": "Reproduction number $R_I$"}


def moment_ratio(laws: pd.DataFrame, fits: pd.DataFrame) -> Figure:
    outputs = fits.groupby("output", sort=False)
    figure, grid = panels(len(outputs), 3, height=7, sharex="col", sharey="row")
    for row, (output, own) in zip(grid, outputs, strict=True):
        for axes, indicator in zip(row, _INDICATORS, strict=True):
            scatter_by_scenario(axes, laws, indicator, str(output), size=1.8, alpha=0.8)
            if len(r_squared := own[indicator].dropna()):
                axes.set_title(f"R² {r_squared.min():.3f} to {r_squared.max():.3f}")
        row[0].set_ylabel(_LABELS[str(output)])
    for axes, label in zip(grid[-1], _INDICATORS.values(), strict=True):
        axes.set_xlabel(label)
    means = f"{laws['mean'].min():.3g} to {laws['mean'].max():.3g}"
    figure.suptitle(f"Set A: {laws.law.nunique()} workplace laws of mean {means}", fontsize=10)
    figure.align_ylabels()
    scenario_legend(figure, laws)
    return figure
