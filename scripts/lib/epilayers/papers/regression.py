"""How well one quantity follows another."""

import math

import numpy as np
from numpy.typing import ArrayLike

# By the column that holds its R²: the power of x in y = a + b·x^power.
SHAPES = {"r_squared": 1.0, "r_squared_of_square": 2.0, "r_squared_of_root": 0.5}


def r_squared(y: ArrayLike, *predictors: ArrayLike) -> float:
    """The share of the variance of y that a least-squares fit explains; NaN if it cannot tell."""
    values, columns = np.asarray(y, float), np.column_stack(predictors).astype(float)
    if len(values) < len(predictors) + 2 or np.ptp(values) == 0:
        return math.nan
    if (spreads := columns.std(axis=0)).min() < 1e-6:
        return math.nan
    columns, values = (columns - columns.mean(axis=0)) / spreads, values - values.mean()
    residuals = values - columns @ np.linalg.lstsq(columns, values, rcond=None)[0]
    return max(float(1 - (residuals @ residuals) / (values @ values)), 0.0)


def shape_fits(x: ArrayLike, y: ArrayLike) -> dict[str, float]:
    """R² of y against x, against its square and against its square root."""
    return {name: r_squared(y, np.asarray(x, float) ** power) for name, power in SHAPES.items()}


def concordance(predicted: ArrayLike, actual: ArrayLike) -> float:
    """Lin's concordance correlation: Pearson's, lowered by any departure from the line y = x."""
    x, y = np.asarray(predicted, float), np.asarray(actual, float)
    scale = x.var() + y.var() + (x.mean() - y.mean()) ** 2
    return float(1 - np.mean((x - y) ** 2) / scale) if scale > 0 else math.nan
