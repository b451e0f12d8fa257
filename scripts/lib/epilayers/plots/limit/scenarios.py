"""The size laws and the timed scenarios: Figures 1, A1 and A2."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, MaxNLocator, NullFormatter

from epilayers.plots.style import GREY, INK, LAYER_COLOURS, PALETTE, panels, plain


def limit_size_laws(laws: pd.DataFrame) -> Figure:
    figure, grid = panels(1, 2, height=2.7, width_ratios=(1, 2.4))
    for axes, (layer, law) in zip(grid, laws.groupby("layer"), strict=True):
        axes.bar(law["size"], law.share, color=LAYER_COLOURS[str(layer)])
        axes.set(xlabel=f"{str(layer).capitalize()} size (people)", ylabel=f"Share of {layer}s")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        axes.set_xlim(0.3, law["size"].max() + 0.7)
    return figure


def runtime_scenarios(scenarios: pd.DataFrame, curves: pd.DataFrame) -> Figure:
    import seaborn as sns  # here, as it doubles the time that a plot job spends on imports

    families = scenarios.groupby("family", sort=False)
    figure, grid = panels(
        len(families), 2, height=2.5 * len(families), sharex=True, sharey="col", squeeze=False
    )
    for row, (family, members) in zip(grid, families, strict=True):
        colours = sns.color_palette("viridis_r", len(members))
        for colour, member in zip(colours, members.to_dict("records"), strict=True):
            curve = curves[curves.scenario == member["scenario"]]
            label = f"$R_I$ = {member['reproduction_number']:.2f}, T = {member['horizon']:g}"
            for axes, state in zip(row, "si", strict=True):
                axes.plot(curve.t, curve[state], color=colour, label=label)
                crossing = member["crossing_time"], member[f"crossing_{state}"]
                axes.plot(*crossing, "x", color=INK, zorder=3)
                axes.margins(x=0)
        row[0].set(title=plain(str(family)), ylabel="Susceptible (share of N)", ylim=(0, 1))
        row[1].set_ylabel("Infectious (share of N)")
        row[1].legend()
    for axes in grid[-1]:
        axes.set_xlabel("Time")
    return figure


def runtime_ratios(ratios: pd.DataFrame) -> Figure:
    figure, axes = panels(height=3.6, width=5.4)
    families = ratios.groupby("family", sort=False)
    for colour, marker, (family, members) in zip(PALETTE, "osD^v<", families, strict=False):
        for kind, points in members.groupby("horizon_kind"):
            horizon = "T" if kind == "T" else f"t = {points.horizon.iloc[0]:g}"
            axes.plot(
                points.reproduction_number,
                points.ratio,
                marker,
                color=colour,
                markerfacecolor=colour if kind == "T" else "none",
                markersize=5,
                label=f"{plain(str(family))}; to {horizon}",
            )
    axes.axhline(1, color=GREY, linestyle=":", linewidth=1)
    axes.set(xlabel="Reproduction number $R_I$", yscale="log")
    axes.set_ylabel("Time of one solution of the limit\nover that of one simulation")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
    axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    figure.legend(loc="outside lower center", ncols=2)
    return figure
