"""From values to pixels and back, with round ticks."""

import math
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from abpview.signals.signal import Floats

T = TypeVar("T", float, Floats)

_MINUTES = (1, 2, 5, 10, 15, 30)
_TIME_STEPS_S = (
    *(0.1, 0.2, 0.5, *_MINUTES),
    *(60 * minutes for minutes in _MINUTES),
    *(3600 * hours for hours in (1, 2, 3, 6, 12, 24, 48, 96, 168)),
)


@dataclass(frozen=True)
class Scale:
    """`low` is drawn at pixel `first` and `high` at pixel `last`."""

    low: float
    high: float
    first: float
    last: float

    @property
    def pixels(self) -> float:
        return max(abs(self.last - self.first), 1.0)

    @property
    def per_pixel(self) -> float:
        return (self.high - self.low) / self.pixels

    def pixel(self, value: T) -> T:
        return self.first + (value - self.low) * ((self.last - self.first) / (self.high - self.low))

    def value(self, pixel: float) -> float:
        return self.low + (pixel - self.first) * (self.high - self.low) / ((self.last - self.first) or 1.0)

    def multiples(self, step: float, offset: float = 0.0) -> Floats:
        """The values on the scale that are whole steps once `offset` is added."""
        first, last = math.ceil((self.low + offset) / step), math.floor((self.high + offset) / step + 1e-9)
        return np.arange(first, last + 1) * float(step) - offset

    def ticks(self, spacing: float) -> Floats:
        """Round values at least `spacing` pixels apart."""
        least = spacing * self.per_pixel
        power = 10.0 ** math.floor(math.log10(least))
        return self.multiples(next(n * power for n in (1, 2, 5, 10, 20) if n * power >= least))

    def time_step(self, spacing: float) -> float:
        """A round number of seconds that is at least `spacing` pixels long."""
        least = spacing * self.per_pixel
        return next((step for step in _TIME_STEPS_S if step >= least), _TIME_STEPS_S[-1])

    def column_edges(self, per_pixel: float = 1.0) -> Floats:
        """Edges of columns that cover the scale. They are fixed in time, so scrolling does not shimmer."""
        step = self.per_pixel / per_pixel
        return np.arange(math.floor(self.low / step), math.ceil(self.high / step) + 1) * step


def finite_range(*arrays: np.ndarray, trim: float = 0.0) -> tuple[float, float] | None:
    """Least and greatest finite value, less the share `trim` at each end; None if there is none."""
    values = np.concatenate([np.empty(0, np.float32), *(array.ravel() for array in arrays)])
    values = values[np.isfinite(values)]
    if not len(values):
        return None
    skip = int(trim * len(values))
    if skip:
        values.partition((skip, -skip - 1))
        return float(values[skip]), float(values[-skip - 1])
    return float(values.min()), float(values.max())


def equal_runs(values: np.ndarray) -> list[tuple[int, int, int]]:
    """Start, stop and value of each stretch of equal values other than 0."""
    if not values.any():
        return []
    starts = [0, *((values[1:] != values[:-1]).nonzero()[0] + 1).tolist()]
    runs = zip(starts, [*starts[1:], len(values)], values[starts].tolist(), strict=True)
    return [run for run in runs if run[2]]
