"""One signal out of parts that lie in different files or channels."""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from abpview.signals.signal import Floats

Fetch = Callable[[int, int], Floats]


class Part(NamedTuple):
    """Samples `start` to `stop` of the whole come from `fetch`, whose sample 0 is at `origin`."""

    start: int
    stop: int
    fetch: Fetch
    origin: int = 0


def stitch(parts: Iterable[Part]) -> Fetch:
    """Read across parts that do not overlap, with NaN between them."""
    ordered = sorted(parts, key=lambda part: part.start)
    stops = [part.stop for part in ordered]

    def fetch(start: int, stop: int) -> Floats:
        samples = np.full(stop - start, np.nan, np.float32)
        for number in range(bisect_right(stops, start), len(ordered)):
            part = ordered[number]
            if part.start >= stop:
                break
            first, last = max(start, part.start), min(stop, part.stop)
            samples[first - start : last - start] = part.fetch(first - part.origin, last - part.origin)
        return samples

    return fetch
