"""What everything that draws along the time axis needs for one picture, and the parts they share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PyQt6.QtCore import QRectF, Qt

from abpview.base.palette import Palette
from abpview.gui.plots.canvas import Canvas, Colour, elided, text_width
from abpview.gui.plots.scale import Scale, equal_runs
from abpview.gui.review.captions import Captions
from abpview.gui.state.review import ReviewState
from abpview.gui.state.timeline import Mark
from abpview.gui.theme import colours
from abpview.records.events import CuffReading
from abpview.signals.signal import Floats

AXIS_HEIGHT = 18
MARKS_HEIGHT = 18
_MOST_NAMED = 20
_NARROW, _STUB, _FEW = 24, 12, 6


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
        stubs: bool = False,
    ) -> None:
        """Fill `area` wherever `codes`, one for each pixel across, is not 0.

        With `stubs`, the narrow ones among many runs are only begun, or they would hide the traces.
        """
        if runs := equal_runs(codes != 0):
            starts, stops, _ = np.array(runs).T
            cut_short = (stops - starts < _NARROW) & (stubs and len(runs) > _FEW)
            heights = np.where(cut_short, _STUB, area.height())
            self.canvas.boxes(self.x.first + starts, area.top(), stops - starts, heights, colour, pattern)

    def explain(self, codes: np.ndarray, y: float, colour: str, text: Callable[[int], str]) -> None:
        """Write the meaning of each run of `codes` across it, where there is room and no trace."""
        for start, stop, code in equal_runs(codes):
            if stop - start >= 60:
                middle, line = self.x.first + (start + stop) / 2, elided(text(code), stop - start - 8)
                self.canvas.text(middle, y, line, colour, align="centre", backed=True)

    def cuffs(self, readings: Sequence[CuffReading], y: Scale, size: float) -> tuple[Floats, Floats, Floats]:
        """As on an anaesthetic chart, hollow if derived from the line, and "?" if doubted.

        Returns where they are.
        """
        time_s, systolic, diastolic = np.array([(each.time_s, each.sys, each.dia) for each in readings]).T
        x, tops, bottoms = self.x.pixel(time_s), y.pixel(systolic), y.pixel(diastolic)
        hollow = any(each.source == "derived" for each in readings)
        doubted = np.array([self.state.doubted(each) for each in readings])
        for chosen, colour in ((~doubted, self.colours.cuff), (doubted, self.colours.warning)):
            self.canvas.pointers(x[chosen], tops[chosen], size, colour, hollow)
            self.canvas.pointers(x[chosen], bottoms[chosen], -size, colour, hollow)
        for at, top in zip(x[doubted].tolist(), tops[doubted].tolist(), strict=True):
            self.canvas.text(at + size, top - size / 2, "?", self.colours.warning, bold=True)
        return x, tops, bottoms

    def cuff_spacing(self, readings: Sequence[CuffReading]) -> float:
        """The usual pixels between readings, which can crowd one part of a long record."""
        intervals_s = np.diff([each.time_s for each in readings])
        return float(np.median(intervals_s)) / self.x.per_pixel if len(readings) > _FEW else self.x.pixels

    def many_cuffs(self, readings: Sequence[CuffReading], y: Scale) -> None:
        """As small as their number demands. Crowded derived ones are left out: the line says it all."""
        if self.cuff_spacing(readings) >= 20:
            self.cuffs(readings, y, 4)
            return
        if readings[0].source == "derived" and self.state.display.options.line_hidden_from_s is None:
            return
        thinned = readings[:: len(readings) // int(self.x.pixels) + 1]
        time_s, systolic, diastolic = np.array([(each.time_s, each.sys, each.dia) for each in thinned]).T
        for pressures in (systolic, diastolic):
            self.canvas.dots(self.x.pixel(time_s), y.pixel(pressures), self.colours.cuff, 2, 0.5)

    def marks(self, top: float, labelled: bool) -> None:
        """Events and notes: a bar for a stretch, broken if only an estimate shows it, and a pointer for a
        moment. The gravest lie on top."""
        marks, x, y = self.state.marks, self.x, top + MARKS_HEIGHT - 4
        for look, times in marks.times_between(x.low, x.high).items():
            colour = getattr(self.colours, look.colour)
            left, right = x.pixel(times.clip(x.low, x.high)).T
            bars = times[:, 1] > times[:, 0]
            if bars.any():
                widths = np.maximum(right - left, 1)[bars]
                pattern = Qt.BrushStyle.Dense4Pattern if look.estimated else Qt.BrushStyle.SolidPattern
                self.canvas.boxes(left[bars], y, widths, 3, colour, pattern)
            self.canvas.pointers(np.unique(left[~bars].round()), y + 3, 6, colour)
        if labelled:
            self._name_marks(marks.between(x.low, x.high, most=_MOST_NAMED), top + 5)

    def _name_marks(self, marks: list[Mark], y: float) -> None:
        """The gravest first. The names of a few make room for each other, and those of many do not."""
        captions = Captions(self.canvas, self.x, y)
        latest = self.x.last if len(marks) <= 3 else None
        for mark in marks:
            left = self.x.pixel(max(mark.start_s, self.x.low)) + 6
            captions.write(elided(mark.text, 220), getattr(self.colours, mark.colour), left, latest)
