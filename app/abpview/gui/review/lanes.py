"""A strip of the traces: one signal with its own scale."""

import math
from dataclasses import dataclass

import numpy as np
from PyQt6.QtCore import QRectF, Qt

from abpview.gui.feeds.pyramid import SAMPLES_SPAN_S, Pyramid
from abpview.gui.plots.canvas import elided
from abpview.gui.plots.scale import Scale, finite_range
from abpview.gui.review.frame import Frame
from abpview.gui.review.words import why_poor
from abpview.gui.state.review import ReviewState
from abpview.gui.theme import blended, colours, tinted
from abpview.signals.conditioning import FS
from abpview.signals.signal import Bools, Floats

_SAMPLES_PER_PIXEL = 6
"""Above this a trace is drawn as its envelope."""
_SOLID_S_PER_PIXEL = 0.15
"""Beyond this the beats merge into a band, which would glare in full colour."""
_MARKERS_SPAN_S = 40


@dataclass(frozen=True, eq=False)
class VisibleTrace:
    """The part of a signal in view: samples if `low is high`, and otherwise an envelope."""

    time_s: Floats
    low: Floats
    high: Floats
    missing: Bools
    """Where the record has no sample; what is merely not read yet is NaN without being missing."""
    gaps_s: Floats
    """Columns where only some samples are missing: too short a gap to show as a break."""

    @classmethod
    def of(cls, pyramid: Pyramid, frame: Frame, until_s: float = math.inf) -> "VisibleTrace":
        x = frame.x
        if x.per_pixel * pyramid.signal.fs <= _SAMPLES_PER_PIXEL and x.high - x.low <= SAMPLES_SPAN_S:
            time_s, part = pyramid.samples(x.low, min(x.high, until_s))
            return cls(time_s, part.low, part.low, part.gap, time_s[:0])
        edges = x.column_edges(frame.canvas.ratio)
        columns, shown = pyramid.columns(edges), slice(edges[1:].searchsorted(until_s, "right"))
        time_s, gap, empty = edges[:-1][shown], columns.gap[shown], np.isnan(columns.low[shown])
        return cls(time_s, columns.low[shown], columns.high[shown], gap & empty, time_s[gap & ~empty])

    def draw(self, frame: Frame, y: Scale, colour: str, width: float = 1.5) -> None:
        if not len(self.time_s):
            return
        x = frame.x.pixel(self.time_s)
        if self.low is self.high:
            frame.canvas.trace(x, y.pixel(self.low), colour, width=width)
        else:
            solid = frame.x.per_pixel > _SOLID_S_PER_PIXEL
            ink = blended(colour, 0.35, frame.colours.canvas) if solid else colour
            frame.canvas.columns(x, y.pixel(self.low), y.pixel(self.high), ink)
            gaps = frame.x.pixel(self.gaps_s)
            frame.canvas.segments(gaps, y.first + 3, gaps, y.first - 4, frame.colours.warning)


class Lane:
    """Its range follows the signal only when that leaves it or shrinks to a part, so it seldom moves."""

    weight = 1.0

    def __init__(self, state: ReviewState, key: str, title: str, unit: str, pyramid: Pyramid | None) -> None:
        self.state, self.key, self.title, self.unit, self.pyramid = state, key, title, unit, pyramid
        self.area = QRectF()
        self.y = Scale(0, 1, 1, 0)
        self.pixels_per_unit: float | None = None
        """Fixes the scale, as on ECG paper."""
        self._range: tuple[float, float] | None = None

    @property
    def colour(self) -> str:
        return getattr(colours(), self.key, colours().text)

    def paint(self, frame: Frame) -> None:
        assert self.pyramid
        curve = VisibleTrace.of(self.pyramid, frame)
        self.fit(frame, [curve.low, curve.high], self.area.adjusted(0, 15, 0, -3))
        self.axis(frame, self.area)
        with frame.canvas.clipped(self.area):
            self._shade_missing(frame, curve, self.area)
            curve.draw(frame, self.y, self.colour)
            self._beat_markers(frame)
        title = elided(
            f"{self.title}, {self.unit}" if self.unit else self.title, self.area.width() / 2, bold=True
        )
        left, top = self.area.left() + 6, self.area.top() + 9
        left += frame.canvas.text(left, top, title, self.colour, bold=True, backed=True)
        if note := self._scale_note():
            frame.canvas.text(left + 10, top, note, frame.colours.muted, backed=True)

    def readings(self, time_s: float) -> list[tuple[str, str]]:
        """Text and colour for the crosshair."""
        assert self.pyramid
        text = f"{self.title}  {self.amount(self.value_at(time_s))}"
        trends = self.state.results.trends
        if self.key == "ppg" and (why := why_poor(trends, trends.cell(time_s))):
            text += f"  poor: {why}"
        return [(text, self.colour)]

    def value_at(self, time_s: float) -> float:
        return self.pyramid.value_at(time_s) if self.pyramid else math.nan

    def amount(self, value: float) -> str:
        if math.isnan(value):
            return "–"
        decimals = min(max(2 - math.floor(math.log10(self.y.high - self.y.low) + 0.5), 0), 6)
        return f"{value:.{decimals}f} {self.unit}".strip()

    def fit(self, frame: Frame, values: list[Floats], area: QRectF) -> None:
        dense = frame.x.high - frame.x.low > _MARKERS_SPAN_S
        if found := finite_range(*values, trim=0.01 if dense else 0):
            wanted, now = self.rounded(*found), self._range
            if (
                not now
                or found[0] < now[0]
                or found[1] > now[1]
                or wanted[1] - wanted[0] < 0.65 * (now[1] - now[0])
            ):
                self._range = wanted
        low, high = self._range or self.rounded(0, 1)
        half = (high - low) / 2 if self.pixels_per_unit is None else area.height() / 2 / self.pixels_per_unit
        half = max(half, 1e-9 * abs(low), 1e-30) / self.state.display.options.gains.get(self.key, 1.0)
        self.y = Scale((low + high) / 2 - half, (low + high) / 2 + half, area.bottom(), area.top())

    def rounded(self, low: float, high: float) -> tuple[float, float]:
        """A flat signal stays flat, instead of its last digit filling the lane."""
        margin = max(0.1 * (high - low), 0.005 * abs(low) - (high - low) / 2) or 0.5
        return low - margin, high + margin

    def axis(self, frame: Frame, area: QRectF, keep_clear: float = math.inf) -> None:
        """The grid and the scale, with no number beside the pixel `keep_clear`."""
        canvas, ticks = frame.canvas, self.y.ticks(26)
        if len(ticks) < 2:
            ticks = self.y.ticks(12)
        if self.pixels_per_unit is None:
            times, levels = frame.x.pixel(np.array(list(frame.time_ticks))), self.y.pixel(ticks)
            canvas.segments(times, area.top(), times, area.bottom(), frame.colours.grid)
            canvas.segments(area.left(), levels, area.right(), levels, frame.colours.grid)
        else:
            self._paper(frame)
        canvas.line(0, self.area.bottom(), area.right(), self.area.bottom(), frame.colours.border)
        for tick in ticks.tolist():
            label = f"{round(tick, 9) + 0:.5g}"
            if abs(self.y.pixel(tick) - keep_clear) > 10:
                canvas.text(
                    area.left() - 5, self.y.pixel(tick) - 1, label, frame.colours.muted, align="right"
                )

    def _paper(self, frame: Frame) -> None:
        """Squares of 1 and 5 mm: 40 and 200 ms at 25 mm/s."""
        area = self.area
        for step_s, opacity in ((0.04, 0.1), (0.2, 0.3)):
            times = frame.x.pixel(frame.x.multiples(step_s))
            levels = np.arange(area.bottom(), area.top(), -step_s / frame.x.per_pixel)
            colour = tinted(frame.colours.bad, opacity)
            frame.canvas.segments(times, area.top(), times, area.bottom(), colour)
            frame.canvas.segments(area.left(), levels, area.right(), levels, colour)

    def _scale_note(self) -> str:
        gain = self.state.display.options.gains.get(self.key, 1.0)
        if self.pixels_per_unit is not None:
            return f"25 mm/s, {10 * gain:.3g} mm/{self.unit or 'unit'}"
        return f"gain ×{gain:.2g}" if gain != 1 else ""

    def _shade_missing(self, frame: Frame, curve: VisibleTrace, area: QRectF) -> None:
        if not curve.missing.any():
            return
        at = curve.time_s.searchsorted(frame.pixel_times, "right") - 1
        missing = curve.missing[np.maximum(at, 0)]
        frame.shade(missing, area, frame.colours.border, Qt.BrushStyle.BDiagPattern)
        frame.explain(missing, area.center().y(), frame.colours.muted, lambda _: "Not recorded")

    def _beat_markers(self, frame: Frame) -> None:
        x = frame.x
        if not self.state.display.options.beat_markers or x.high - x.low > _MARKERS_SPAN_S:
            return
        for block in self.state.results.blocks.values():
            times = {"ecg": block.r_peaks, "ppg": block.pulse_peaks}.get(self.key, np.empty(0)) / FS
            times = times[(times >= x.low) & (times <= x.high)]
            values = np.array([self.value_at(time_s) for time_s in times.tolist()])
            tops, known = np.maximum(self.y.pixel(values) - 3, self.area.top() + 7), ~np.isnan(values)
            frame.canvas.pointers(x.pixel(times[known]), tops[known], 5, frame.colours.text)
