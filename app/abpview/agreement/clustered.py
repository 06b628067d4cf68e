"""Statistics for many measurements on few patients. Arguments have a row per patient."""

from collections.abc import Callable

import numpy as np

from abpview.signals.signal import Floats

Interval = tuple[float, float]
_ROUNDS, _AT_ONCE = 10, 200
"""2,000 resamples, drawn in rounds so that a large cohort needs little memory."""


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


def sd_of_sums(count: Floats | float, total: Floats | float, squares: Floats | float) -> Floats:
    """The sample SD of values, from their number, their sum and the sum of their squares."""
    n = np.where(np.greater(count, 1), count, np.nan)
    return np.sqrt(np.maximum(squares - np.square(total) / n, 0) / (n - 1))


def mean_interval(counts: Floats, sums: Floats) -> Interval:
    """A 95% interval for the mean over all measurements; NaN for one patient."""
    return _bootstrap(lambda count, total: total / count, counts, sums)


def sd_interval(counts: Floats, sums: Floats, squares: Floats) -> Interval:
    """Likewise for their SD."""
    return _bootstrap(sd_of_sums, counts, sums, squares)


def _bootstrap(statistic: Callable[..., Floats], counts: Floats, *sums: Floats) -> Interval:
    """Percentiles of `statistic` of the columns' totals, over cohorts made by drawing whole patients."""
    patients = np.column_stack([counts, *sums]).astype(np.float64)[counts > 0]
    if len(patients) < 2:
        return np.nan, np.nan
    random, chances = np.random.default_rng(0), np.full(len(patients), 1 / len(patients))
    totals = [random.multinomial(len(patients), chances, _AT_ONCE) @ patients for _ in range(_ROUNDS)]
    low, high = np.percentile(statistic(*np.vstack(totals).T), [2.5, 97.5])
    return float(low), float(high)
