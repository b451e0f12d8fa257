"""One solution of the limit, as ``epilayers limit --plot`` draws it."""

import pandas as pd
from matplotlib.figure import Figure

from epilayers.plots.measures import shade
from epilayers.plots.stages import with_stage_panels
from epilayers.plots.states import state_label
from epilayers.plots.style import COMPARTMENT_COLOURS, INK


def solution(table: pd.DataFrame, spells: pd.DataFrame | None = None) -> Figure:
    figure, (left, right) = with_stage_panels(3.1, table, spells=spells)
    infected, found = "ei" if table.e.any() else "i", table.attrs
    for axes, states in ((left, f"s{infected}r"), (right, infected)):
        for state in states:
            label = state_label(state, table)
            axes.plot(table.t, table[state], color=COMPARTMENT_COLOURS[state], label=label)
        axes.set(xlabel="Time, in the model's unit", ylabel="Share of the population")
        axes.set_xlim(0, table.t.iloc[-1])
        shade(axes, spells)
    left.set_title(f"Final size {found['final_size']:.3g}")
    title = f"Peak size {found['peak_size']:.3g}"
    if (time := found.get("peak_time")) is not None:
        origin = found.get("origin")
        day = origin and (pd.Timestamp(origin) + pd.Timedelta(days=min(time, 50_000))).date()
        title += f", on {day}" if day and time < 50_000 else f", at time {time:.4g}"
        if time <= table.t.iloc[-1]:
            right.plot(time, found["peak_size"], "o", color=INK, clip_on=False)
    right.set_title(title)
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure
