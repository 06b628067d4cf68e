"""A table of training rows that never outgrows its memory: when it is full, it keeps a fair sample."""

import numpy as np

from abpview.signals.signal import Floats

Rows = dict[str, np.ndarray]
"""Arrays of equal length, by name."""

_THINNING = 0.75
_CHUNK = 20_000


class Reservoir:
    """Each row has a rank from 0 to 1. Those of the lowest ranks are kept, in the order they came."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._columns: Rows = {}
        self._ranks = np.empty(capacity, np.float32)
        self._count = 0
        self._highest_rank = 1.0

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, name: str) -> np.ndarray:
        return self._columns[name][: self._count]

    @property
    def names(self) -> list[str]:
        return list(self._columns)

    def add(self, rows: Rows, ranks: Floats) -> None:
        if not self._columns:
            # The system gives memory to such an array only as it is filled.
            self._columns = {
                name: np.empty((self._capacity, *values.shape[1:]), values.dtype)
                for name, values in rows.items()
            }
        while self._count + np.count_nonzero(ranks < self._highest_rank) > self._capacity:
            self._thin()
        kept = ranks < self._highest_rank
        place = slice(self._count, self._count + int(kept.sum()))
        for name, values in rows.items():
            self._columns[name][place] = values[kept]
        self._ranks[place], self._count = ranks[kept], place.stop

    def _thin(self) -> None:
        self._highest_rank *= _THINNING
        kept = np.flatnonzero(self._ranks[: self._count] < self._highest_rank)
        for column in (*self._columns.values(), self._ranks):
            for first in range(0, len(kept), _CHUNK):
                moved = kept[first : first + _CHUNK]
                column[first : first + len(moved)] = column[moved]
        self._count = len(kept)
