"""What everything that draws along the time axis needs for one picture, and the parts they share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PyQt6.QtCore import QRectF, Qt

from abpview.base.palette import Palette
from abpview.gui.plots.canvas import Canvas, Colour, elided, text_width
from abpview.gui.plots.scale import Scale, equal_runs
from abpview.gui.state.review import ReviewState
from abpview.gui.theme import colours
from abpview.signals.signal import Floats

AXIS_HEIGHT = 18
MARKS_HEIGHT = 16


@dataclass(frozen=True, eq=False)
class Frame:
    canvas: Canvas
    state: ReviewState
    x: Scale

    @property
    def colours(self) -> Palette:
        return colours()

    @cached_property
    def pixel_times(self) -> Floats:
        """The time at the middle of each pixel across the plot."""
        return self.x.low + (np.arange(int(self.x.pixels)) + 0.5) * self.x.per_pixel

    @cached_property
    def time_ticks(self) -> dict[float, str]:
        """Round times and their labels."""
        clock = self.state.clock_start
        step = self.x.time_step(text_width(self.state.time_text(self.x.high, 1)) + 18)
        offset = 0.0
        if clock:
            offset = clock.hour * 3600 + clock.minute * 60 + clock.second + clock.microsecond / 1e6
        ticks = self.x.multiples(step, offset).tolist()
        labels = [self.state.time_text(tick, decimals=int(step < 1)) for tick in ticks]
        if clock and step >= 60:
            labels = [label.removesuffix(":00") for label in labels]
        return dict(zip(ticks, labels, strict=True))

    def time_axis(self, top: float) -> None:
        for tick, label in self.time_ticks.items():
            at = self.x.pixel(tick)
            self.canvas.line(at, top, at, top + 3, self.colours.muted)
            if at + text_width(label) / 2 <= self.x.last + 4 and at - text_width(label) / 2 >= 0:
                self.canvas.text(at, top + 10, label, self.colours.muted, align="centre")

    def span(self, start_s: float, stop_s: float, area: QRectF) -> QRectF:
        """The part of `area` over a stretch of time: at least a pixel wide, if it is in view."""
        left, right = (self.x.pixel(min(max(t, self.x.low), self.x.high)) for t in (start_s, stop_s))
        seen = start_s <= self.x.high and stop_s >= self.x.low
        return QRectF(left, area.top(), max(right - left, 1) if seen else 0, area.height())

    def shade(
        self,
        codes: np.ndarray,
        area: QRectF,
        colour: Colour,
        pattern: Qt.BrushStyle = Qt.BrushStyle.SolidPattern,
    ) -> None:
        """Fill `area` wherever `codes`, one for each pixel across, is not 0."""
        for start, stop, _ in equal_runs(codes != 0):
            part = QRectF(self.x.first + start, area.top(), stop - start, area.height())
            self.canvas.fill(part, colour, pattern)

    def explain(self, codes: np.ndarray, y: float, colour: str, text: Callable[[int], str]) -> None:
        """Write the meaning of each run of `codes` across it, where there is room."""
        for start, stop, code in equal_runs(codes):
            if stop - start >= 60:
                words = elided(text(code), stop - start - 10)
                self.canvas.text(
                    self.x.first + (start + stop) / 2, y, words, colour, align="centre", backed=True
                )

    def marks(self, top: float, labelled: bool) -> None:
        """Events and notes: a bar for a stretch and a pointer for a moment."""
        marks = self.state.marks.between(self.x.low, self.x.high)
        drawn: set[tuple[int, int, str]] = set()
        free_from = self.x.first
        for index, mark in enumerate(marks):
            bar = self.span(mark.start_s, mark.stop_s, QRectF(0, top + MARKS_HEIGHT - 4, 0, 3))
            if (place := (int(bar.left()), int(bar.width()), mark.colour)) in drawn:
                continue
            drawn.add(place)
            colour = getattr(self.colours, mark.colour)
            if mark.stop_s > mark.start_s:
                self.canvas.fill(bar, colour)
            else:
                self.canvas.pointer(bar.left(), bar.bottom(), 6, colour)
            left = max(bar.left() + 6, free_from)
            following = self.x.pixel(marks[index + 1].start_s) if index + 1 < len(marks) else self.x.last
            room = (following if following > left + 40 or len(marks) > 4 else self.x.last) - left - 6
            if labelled and room > 40:
                free_from = left + 12 + self.canvas.text(left, top + 5, elided(mark.text, room), colour)
