"""Numbers that recorders write in place of a missing sample, such as -32768 or 9999."""

from collections import Counter
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from abpview.signals.signal import Floats

T = TypeVar("T")
_KEPT_AT_AN_END = 8
_FAR, _FAR_FOR_ONE = 5, 1000
"""Any number that lies this many ranges away is a marker too: one that recurs, and one that does not."""
_ENDS_OF_INTEGERS = [2**bits - less for bits in (15, 16, 23, 24, 31, 32) for less in (0, 1, 2)]
_ROUND = [10**digits - less for digits in range(3, 10) for less in (0, 1)] + [99, 8888]
_ORDINARY = (-99, 300)
"""Pressures, saturations and rates take any value between these."""
_USUAL_MARKERS = frozenset(
    float(np.float32(sign * whole / scale))
    for whole in (*_ENDS_OF_INTEGERS, *_ROUND)
    for scale in (1, 10, 100)
    for sign in (1, -1)
    if not _ORDINARY[0] < sign * whole / scale < _ORDINARY[1]
)
_SMALL_MARKERS = frozenset(float(np.float32(each)) for each in (-1, -9, -32.768, -32.767, 32.767))
"""These count only in a wave, since a switch or a trend may well hold them."""


class MarkerWatch:
    """Watches one column. A number marks a missing sample only if no real sample comes near it."""

    def __init__(self) -> None:
        self._extremes: Counter[float] = Counter()

    def see(self, values: Floats) -> None:
        distinct, counts = np.unique(values[np.isfinite(values)], return_counts=True)
        ends = _at_both_ends(range(len(distinct)))
        self._extremes.update({float(distinct[index]): int(counts[index]) for index in ends})
        kept = _at_both_ends(sorted(self._extremes))
        self._extremes = Counter({value: self._extremes[value] for value in kept})

    def found(self) -> dict[float, int]:
        """Each marker, and how often it stands in the column."""
        ordered = sorted(self._extremes)
        known = _USUAL_MARKERS | _SMALL_MARKERS if len(ordered) > _KEPT_AT_AN_END else _USUAL_MARKERS
        usual = [value for value in ordered if value in known]
        others = [value for value in ordered if value not in usual]
        markers = [value for value in usual if not others or _distance(value, others) > 1]
        if len(others) > _KEPT_AT_AN_END:  # A switch has few values, and all are far apart.
            for value in (others[0], others[-1]):
                far = _FAR if self._extremes[value] > 1 else _FAR_FOR_ONE
                if not _ORDINARY[0] < value < _ORDINARY[1] and _distance(value, others[1:-1]) > far:
                    markers.append(value)
        return {marker: self._extremes[marker] for marker in markers}


def _at_both_ends(ordered: Sequence[T]) -> list[T]:
    return [*ordered[:_KEPT_AT_AN_END], *ordered[_KEPT_AT_AN_END:][-_KEPT_AT_AN_END:]]


def _distance(value: float, ordered: list[float]) -> float:
    """From the nearest of the samples, in units of their range."""
    low, high = ordered[0], ordered[-1]
    return max(low - value, value - high) / max(high - low, abs(high) / 2, abs(low) / 2, 1e-30)
