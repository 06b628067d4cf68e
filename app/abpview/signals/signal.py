"""One channel of a record, read by the piece."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating]
Ints = NDArray[np.integer]
Bools = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Signal:
    """Evenly spaced samples in physical units; sample 0 is at the start of the record.

    `fetch(start, stop)` is called only with `0 <= start < stop <= length`, from any thread.
    """

    name: str
    unit: str
    fs: float
    length: int
    fetch: Callable[[int, int], Floats] = field(repr=False)
    spans: tuple[tuple[int, int], ...] | None = field(default=None, repr=False)
    """The ranges of samples in which it was being recorded, in order; None for all of it."""

    @classmethod
    def of(cls, name: str, unit: str, fs: float, samples: ArrayLike) -> "Signal":
        """A signal whose samples are already in memory."""
        values = np.asarray(samples, np.float32)
        return cls(name, unit, fs, len(values), lambda start, stop: values[start:stop])

    @property
    def duration_s(self) -> float:
        return self.length / self.fs

    def read(self, start: int, stop: int) -> Floats:
        """A new array of samples `start` to `stop`: NaN where missing or outside the record."""
        samples = np.full(max(stop - start, 0), np.nan, np.float32)
        first, last = max(start, 0), min(stop, self.length)
        if first < last:
            samples[first - start : last - start] = self.fetch(first, last)
        return samples
