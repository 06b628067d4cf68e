"""Sums over paired beats and windows. They add up, so a cohort of any size needs no beats in memory."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from abpview.agreement.line import HYPOTENSION
from abpview.signals.signal import Floats, Ints

PRESSURES = ("sys", "dia", "map")
BHS_LIMITS = (5, 10, 15)
HISTOGRAM_REACH = 30
"""Errors are counted in steps of 1 mmHg out to this; larger ones go to the end bins."""
AGE_STEP_S = 10
OLDEST_AGE_S = 3600
LEAST_CHANGE = 5.0
"""A true change under this, in mmHg, has no direction worth agreeing with."""


@dataclass(frozen=True, eq=False)
class Pairs:
    """What one method said, and what was true. Pressures have the shape (rows, 3) and no NaN."""

    true: Floats
    estimate: Floats
    cuff_age_s: Floats
    true_change: Floats
    estimated_change: Floats
    """Changes between two moments; these have rows of their own."""
    waves: Floats
    """A row per answered window: cuff age, RMSE, correlation and share inside the band, or NaN."""
    falls: Floats = field(default_factory=lambda: np.empty((0, 3)))
    """A row per window that could hold a fall, as `falls.fall_figures` takes them."""

    def thinned(self, most: int) -> "Pairs":
        """At most `most` rows of each kind, evenly spread."""
        return Pairs(*(x[:: len(x) // most + 1].copy() for x in vars(self).values()))

    @classmethod
    def join(cls, parts: Sequence["Pairs"]) -> "Pairs":
        return cls(*(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(cls)))


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums of the error, which is the estimate minus the truth. A last axis of 3 is `PRESSURES`."""

    beats: int
    error: Floats
    squared: Floats
    absolute: Floats
    level: Floats
    level_squared: Floats
    """Of the mean of estimate and truth."""
    within: Ints
    """Beats within each of `BHS_LIMITS`."""
    histogram: Ints
    changes: Ints
    concordant: Ints
    followed: Floats
    """The two rows of `followed_sums`."""
    hypotension: Ints
    """Beats by whether they truly were hypotensive (row) and were estimated so (column)."""
    waves: Floats
    wave_counts: Ints
    """Sums of RMSE, correlation and share inside the band, and how many windows had each."""
    beats_by_age: Floats
    """A row per `AGE_STEP_S` since the reading: beats, then their three absolute errors."""
    windows_by_age: Floats
    """Likewise: windows, their RMSE and its square."""
    falls: tuple[Floats, ...]
    """Each record's `Pairs.falls`. Ranks cannot be summed, so these rows are kept: one per 32 s."""

    @classmethod
    def of(cls, pairs: Pairs) -> "Tally":
        error = np.subtract(pairs.estimate, pairs.true, dtype=np.float64)
        level = pairs.true + error / 2
        bins = np.clip(np.rint(error), -HISTOGRAM_REACH, HISTOGRAM_REACH).astype(int) + HISTOGRAM_REACH
        moved = np.abs(pairs.true_change) >= LEAST_CHANGE
        low = 2 * (pairs.true[:, 2] < HYPOTENSION) + (pairs.estimate[:, 2] < HYPOTENSION)
        waves = pairs.waves.astype(np.float64)
        age, rmse = waves[np.isfinite(waves[:, 1]), :2].T
        return cls(
            beats=len(error),
            error=error.sum(axis=0),
            squared=(error**2).sum(axis=0),
            absolute=np.abs(error).sum(axis=0),
            level=level.sum(axis=0),
            level_squared=(level**2).sum(axis=0),
            within=np.array([(np.abs(error) <= limit).sum(axis=0) for limit in BHS_LIMITS]),
            histogram=np.column_stack([np.bincount(b, minlength=2 * HISTOGRAM_REACH + 1) for b in bins.T]),
            changes=moved.sum(axis=0),
            concordant=(moved & (pairs.true_change * pairs.estimated_change > 0)).sum(axis=0),
            followed=np.array(followed_sums(pairs.true_change, pairs.estimated_change)),
            hypotension=np.bincount(low, minlength=4).reshape(2, 2),
            waves=np.nansum(waves[:, 1:], axis=0),
            wave_counts=np.isfinite(waves[:, 1:]).sum(axis=0),
            beats_by_age=_by_age(pairs.cuff_age_s, *np.abs(error).T),
            windows_by_age=_by_age(age, rmse, rmse**2),
            falls=(pairs.falls,),
        )

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(_add(getattr(self, f.name), getattr(other, f.name)) for f in fields(self)))


def followed_sums(true_change: Floats, estimated_change: Floats) -> tuple[Floats, Floats]:
    """How far the estimate moved the right way, and how far the line moved, in mmHg.

    Both are summed along the first axis, over true changes of `LEAST_CHANGE` or more. Their ratio is
    the share of the changes' size that was followed; a move the wrong way counts against it.
    """
    counted = np.abs(true_change) >= LEAST_CHANGE
    the_right_way = np.sign(true_change) * estimated_change
    return np.sum(the_right_way, axis=0, where=counted), np.sum(np.abs(true_change), axis=0, where=counted)


def _by_age(age_s: Floats, *values: Floats) -> Floats:
    steps = (np.clip(age_s, 0, OLDEST_AGE_S) // AGE_STEP_S).astype(int)
    return np.column_stack([np.bincount(steps, weights) for weights in (None, *values)]).astype(np.float64)


def _add(a: Any, b: Any) -> Any:
    """The sum, where a table by age may have fewer rows than the other."""
    if isinstance(a, tuple) or np.shape(a) == np.shape(b):
        return a + b
    short, total = (a, b.copy()) if len(a) < len(b) else (b, a.copy())
    total[: len(short)] += short
    return total
