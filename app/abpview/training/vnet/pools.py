"""Training rows kept by site and by augmentation, and drawn in set proportions."""

import numpy as np

from abpview.signals.signal import Floats, Ints
from abpview.training.vnet.reservoir import Reservoir, Rows

_AUGMENTED_WEIGHT = 0.6


def pool_of(site: int, augmented: bool) -> int:
    return 2 * site + augmented


def is_augmented(pool: int) -> bool:
    return pool % 2 == 1


def chances(pools: Ints, weights: Floats) -> Floats:
    """The running total, up to 1, of each row's chance to be drawn.

    A pool counts by the square root of its rows' weight, so that a small site is still heard.
    """
    totals = np.maximum(np.bincount(pools, weights), 1e-9)
    running = np.cumsum(weights / np.sqrt(totals[pools]) * np.where(pools % 2, _AUGMENTED_WEIGHT, 1))
    return running / running[-1]


class Pools:
    def __init__(self, capacity: int) -> None:
        self._rows = Reservoir(capacity)
        self._chances: Floats | None = None

    def __len__(self) -> int:
        return len(self._rows)

    def add(self, pool: int, rows: Rows, rng: np.random.Generator) -> None:
        if rows:
            count = len(next(iter(rows.values())))
            self._rows.add(rows | {"pool": np.full(count, pool)}, rng.random(count))
            self._chances = None

    def draw(self, size: int, rng: np.random.Generator) -> Rows:
        if self._chances is None:
            self._chances = chances(self._rows["pool"], np.ones(len(self._rows)))
        chosen = np.searchsorted(self._chances, rng.random(size))
        return {name: self._rows[name][chosen] for name in self._rows.names if name != "pool"}
