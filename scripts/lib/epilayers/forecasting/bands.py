"""The quantiles that the forecast hubs ask for, and how a forecast in that form is scored."""

import numpy as np

from epilayers.support.arrays import Floats

LEVELS = np.array([0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99])
REPLICATES = 20_000  # of a count; its 2.5% quantile is then good to 0.02 standard deviations
_POISSON = 1e12  # a dispersion that is as good as none


def at_level(quantiles: Floats, level: float) -> Floats:
    return quantiles[int(abs(LEVELS - level).argmin())]


def count_quantiles(
    means: Floats, dispersions: Floats, rng: np.random.Generator, replicates: int = REPLICATES
) -> Floats:
    """[level, step] of a count that is negative binomial, with ``means[draw, step]``.

    They are exact if all draws agree, and otherwise sampled. An infinite dispersion is Poisson.
    """
    if (means == means[0]).all() and (dispersions == dispersions[0]).all():
        from scipy.stats import nbinom, poisson  # slow to import

        mean, k, levels = means[0], dispersions[0], LEVELS[:, None]
        if k == np.inf:
            return np.nan_to_num(poisson.ppf(levels, mean))
        return np.nan_to_num(nbinom.ppf(levels, k, k / (k + mean)))
    repeats = -(-replicates // len(means))
    shapes = np.tile(dispersions.clip(max=_POISSON), repeats)
    luck = rng.gamma(shapes) / shapes  # the same in every step, which keeps the bands smooth
    ranks = np.ceil(LEVELS * len(luck)).astype(int) - 1
    columns = (np.sort(rng.poisson(np.tile(each, repeats) * luck))[ranks] for each in means.T)
    return np.array(list(columns), float).T


def interval_score(quantiles: Floats, observed: Floats) -> Floats:
    """The weighted interval score of each step (Bracher, Ray, Gneiting and Reich 2021).

    It is twice the mean quantile loss. For a forecast of a single value it is the absolute error.
    """
    return 2 * (((observed < quantiles) - LEVELS[:, None]) * (quantiles - observed)).mean(axis=0)
