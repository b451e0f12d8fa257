"""A study's comparison and its forecast, drawn from their tables as the commands draw them."""

import pandas as pd
from matplotlib.figure import Figure

import epilayers.comparison.stored as compared
import epilayers.forecasting.stored as projected
from epilayers.plots.comparison import comparison
from epilayers.plots.forecast import projection


def study_comparison(*tables: pd.DataFrame) -> Figure:
    return comparison(compared.from_tables(*tables))


def study_forecast(*tables: pd.DataFrame) -> Figure:
    return projection(projected.from_tables(*tables))
