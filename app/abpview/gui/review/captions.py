"""A row of words along the time axis. It lies outside the plot, so that it never covers a trace."""

from collections.abc import Callable

import numpy as np

from abpview.gui.plots.canvas import Canvas, elided, text_width
from abpview.gui.plots.scale import Scale, equal_runs

CAPTION_HEIGHT = 15
_GAP = 10
_LEAST_RUN = 24
"""Pixels. A shorter run is left to the crosshair to explain."""


class Captions:
    """What is written first keeps its place, so write the gravest first. Nothing overlaps."""

    def __init__(self, canvas: Canvas, x: Scale, y: float) -> None:
        self._canvas, self._x, self._y = canvas, x, y
        self._taken: list[tuple[float, float]] = []

    def write(self, text: str, colour: str, left: float, latest: float | None = None) -> None:
        """Begin at pixel `left`, or as far right as `latest` if that is taken; otherwise leave it out."""
        text = elided(text, self._x.pixels - _GAP)
        width = text_width(text)
        last_start = self._x.last - width
        latest = min(left if latest is None else latest, last_start)
        left = min(left, last_start)
        for start, stop in sorted(self._taken):
            if start - _GAP < left + width and left < stop + _GAP:
                left = stop + _GAP
        if left <= latest:
            self._taken.append((left, left + width))
            self._canvas.text(left, self._y, text, colour)

    def explain(self, codes: np.ndarray, colour: str, text: Callable[[int], str]) -> None:
        """Write the meaning of each run of `codes`, which has one for each pixel across."""
        for start, stop, code in equal_runs(codes):
            if stop - start >= _LEAST_RUN:
                first = self._x.first
                self.write(text(code), colour, first + start + 4, first + stop - _LEAST_RUN / 2)
