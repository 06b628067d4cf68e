"""Numbers that recorders write in place of a missing sample, such as -32768 or 9999."""

import math
from collections import Counter

import numpy as np

from abpview.signals.signal import Floats

_ENDS_OF_INTEGERS = [2**bits - less for bits in (15, 16, 23, 24, 31, 32) for less in (0, 1, 2)]
_ROUND = [10**digits - less for digits in range(3, 10) for less in (0, 1)] + [99, 8888]
_ORDINARY = (-99, 300)
"""Pressures, saturations and rates take any value between these."""
_MARKERS = frozenset(
    float(np.float32(sign * whole / scale))
    for whole in (*_ENDS_OF_INTEGERS, *_ROUND)
    for scale in (1, 10, 100)
    for sign in (1, -1)
    if not _ORDINARY[0] < sign * whole / scale < _ORDINARY[1]
)


class MarkerWatch:
    """Watches one column. Such a number marks a missing sample only if no real sample comes near it."""

    def __init__(self) -> None:
        self._counts: Counter[float] = Counter()
        self._low, self._high = math.inf, -math.inf

    def see(self, values: Floats) -> None:
        values = values[np.isfinite(values)]
        while len(values):
            low, high = float(values.min()), float(values.max())
            marker = low if low in _MARKERS else high if high in _MARKERS else None
            if marker is None:
                self._low, self._high = min(self._low, low), max(self._high, high)
                return
            others = values[values != marker]
            self._counts[marker] += len(values) - len(others)
            values = others

    def found(self) -> dict[float, int]:
        """Each marker, and how often it stands in the column."""
        if self._low > self._high:
            return dict(self._counts)
        reach = max(self._high - self._low, abs(self._high) / 2, abs(self._low) / 2)
        return {
            marker: count
            for marker, count in self._counts.items()
            if not self._low - reach <= marker <= self._high + reach
        }
