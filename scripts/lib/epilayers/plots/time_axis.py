"""The time axis of counts: in dates, where there are any."""

from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter


def label_time(axes: Axes, dated: bool, ticks: int = 9) -> None:
    if dated:
        axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=ticks))
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    else:
        axes.set_xlabel("Time, in the model's unit")


def step_name(step: float, dated: bool) -> str:
    if dated:
        return {1.0: "day", 7.0: "week"}.get(step, f"{step:g} days")
    return "unit of time" if step == 1 else f"{step:g} units of time"
