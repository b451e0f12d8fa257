"""The one style of every figure, and how a figure is saved."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from epilayers.support.errors import InputError
from epilayers.support.files import PathLike, atomic

# Okabe and Ito's colour-blind safe palette.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, YELLOW = "#CC79A7", "#56B4E9", "#F0E442"
INK, GREY = "#222222", "#999999"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, INK)
COMPARTMENT_COLOURS = {"s": BLUE, "e": ORANGE, "i": RED, "r": GREEN}
LAYER_COLOURS = {"general": RED, "household": BLUE, "workplace": GREEN}
STRATEGY_COLOURS = {"linear": BLUE, "sublinear": ORANGE, "cap": GREEN}
STRATEGY_LINES = {"linear": "-", "sublinear": "--", "cap": ":"}

# Paul Tol's muted palette, with black and grey. Markers differ too, as eleven hues are many.
_SCENARIO_COLOURS = (
    *("#332288", "#CC6677", "#999999", "#117733", "#88CCEE", "#882255"),
    *("#44AA99", "#999933", "#AA4499", "#DDCC77", "#222222"),
)
_SCENARIO_MARKERS = "os^Dv<>PXph"

WIDTH = 7.2  # inches: the text width of a two-column page

_SETTINGS: Any = {
    "font.family": "DejaVu Sans",
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.7,
    "axes.prop_cycle": cycler(color=PALETTE),
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "xtick.major.width": 0.7,
    "ytick.major.width": 0.7,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "lines.markersize": 4,
    "figure.dpi": 200,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,
}
_FORMATS: dict[str, dict[str, None]] = {
    ".png": {},
    ".pdf": {"CreationDate": None},
    ".svg": {"Date": None},
}


def panels(
    rows: int = 1, columns: int = 1, *, height: float = 3.0, width: float = WIDTH, **options: Any
) -> tuple[Figure, Any]:
    """A figure and its axes, as from ``pyplot.subplots``, but with no need of a display."""
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def scenario_colour(scenario: str) -> str:
    return _SCENARIO_COLOURS[_scenario_index(scenario)]


def scenario_marker(scenario: str) -> str:
    return _SCENARIO_MARKERS[_scenario_index(scenario)]


def _scenario_index(scenario: str) -> int:
    number = int(scenario) - 1 if scenario.isdecimal() else sum(scenario.encode())
    return number % len(_SCENARIO_COLOURS)


def plain(text: str) -> str:
    """A user's name, escaped so that it is neither set as mathematics nor hidden in a legend."""
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")


def check_format(path: PathLike) -> None:
    if Path(path).suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: the name of a figure must end in {', '.join(_FORMATS)}")


def styled(plot: Callable[..., Figure], *tables: Any) -> Figure:
    """``plot(*tables)`` in the shared style, laid out."""
    with mpl.rc_context(_SETTINGS):
        figure = plot(*tables)
        if layout := figure.get_layout_engine():  # once, where savefig would draw twice per format
            FigureCanvasAgg(figure)
            layout.execute(figure)
            figure.set_layout_engine(None)
    return figure


def draw(plot: Callable[..., Figure], *tables: Any, to: Iterable[PathLike]) -> None:
    """Call ``plot(*tables)`` in the shared style, and save the figure to each path."""
    figure = styled(plot, *tables)
    with mpl.rc_context(_SETTINGS):
        for path in to:
            check_format(path)
            suffix = Path(path).suffix.lower()
            with atomic(path) as scratch:
                figure.savefig(scratch, format=suffix[1:], metadata=_FORMATS[suffix])
