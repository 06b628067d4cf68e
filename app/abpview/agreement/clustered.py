"""Statistics for many measurements on few patients. Arguments have a row per patient."""

import numpy as np

from abpview.signals.signal import Floats

Interval = tuple[float, float]
_RESAMPLES = 2000


def repeated_measures_sd(counts: Floats, sums: Floats, squares: Floats) -> float:
    """The SD of a difference when the true value varies (Bland and Altman 1999, section 5.3).

    A one-way analysis of variance splits it into a part within patients and a part between them.
    Takes each patient's number of differences, their sum and their sum of squares; NaN for one patient.
    """
    counts, sums, squares = (np.asarray(x, float)[counts > 0] for x in (counts, sums, squares))
    patients, total = len(counts), counts.sum()
    if patients < 2 or total == patients:
        return np.nan
    explained = (sums**2 / counts).sum()
    within = max(squares.sum() - explained, 0) / (total - patients)
    between = (explained - sums.sum() ** 2 / total) / (patients - 1)
    divisor = (total**2 - (counts**2).sum()) / ((patients - 1) * total)
    return float(np.sqrt(max(between - within, 0) / divisor + within))


def bootstrap_interval(sums: Floats, counts: Floats) -> Interval:
    """A 95% interval for `sums.sum() / counts.sum()`, by drawing whole patients; NaN for one patient."""
    sums, counts = sums[counts > 0], counts[counts > 0]
    if len(counts) < 2:
        return np.nan, np.nan
    draws = np.random.default_rng(0).integers(len(counts), size=(_RESAMPLES, len(counts)))
    low, high = np.percentile(sums[draws].sum(axis=1) / counts[draws].sum(axis=1), [2.5, 97.5])
    return float(low), float(high)
