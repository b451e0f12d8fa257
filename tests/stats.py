"""Statistical comparisons. A correct result fails one with a chance of about 1 in 15,000."""

import numpy as np
from scipy import stats

Z_LIMIT = 4.0
P_LIMIT = 2 * stats.norm.sf(Z_LIMIT)


def z_score(sample, other):
    """A sample's mean less a number, or another sample's mean, in standard errors."""
    sample, other = np.asarray(sample, float), np.asarray(other, float)
    variance = sum(x.var(ddof=1) / x.size for x in (sample, other) if x.size > 1)
    gap = sample.mean() - other.mean()
    return 0.0 if gap == 0 else gap / np.sqrt(max(variance, 1e-300))


def assert_same_mean(sample, other, name="mean"):
    z = z_score(sample, other)
    assert abs(z) < Z_LIMIT, (
        f"{name}: {np.mean(sample):.5g} against {np.mean(other):.5g}, z={z:.1f}"
    )


def assert_same_law(sample, other, name="law"):
    """A z test of the means, and a Kolmogorov-Smirnov test."""
    assert_same_mean(sample, other, name)
    p = stats.ks_2samp(sample, other, method="asymp").pvalue
    assert p > P_LIMIT, f"{name}: Kolmogorov-Smirnov p={p:.2g}"
