"""Training rows kept by site and by augmentation, and drawn in set proportions."""

from collections import defaultdict
from collections.abc import Hashable

import numpy as np

from abpview.training.vnet.level_rows import Rows, joined


class Pools:
    """A pool is drawn from by its weight and the square root of its size, so a small site is still heard."""

    def __init__(self) -> None:
        self._parts: dict[tuple[Hashable, float], list[Rows]] = defaultdict(list)

    def add(self, key: Hashable, weight: float, rows: Rows) -> None:
        if rows:
            self._parts[key, weight].append(rows)

    def __len__(self) -> int:
        return sum(_count(rows) for parts in self._parts.values() for rows in parts)

    def draw(self, size: int, rng: np.random.Generator) -> Rows:
        for parts in self._parts.values():
            if len(parts) > 1:
                parts[:] = [joined(parts)]
        pools = [parts[0] for parts in self._parts.values()]
        shares = np.sqrt([_count(rows) for rows in pools]) * [weight for _, weight in self._parts]
        batch = []
        for rows, count in zip(pools, rng.multinomial(size, shares / shares.sum()), strict=True):
            chosen = rng.integers(_count(rows), size=count)
            batch.append({name: values[chosen] for name, values in rows.items()})
        return joined(batch)


def _count(rows: Rows) -> int:
    return len(next(iter(rows.values())))
