"""The pressure lane: the arterial line, the estimates, cuff readings, and what is withheld and why."""

import math
from dataclasses import dataclass

import numpy as np
from PyQt6.QtCore import QRectF, Qt

from abpview.agreement.line import Line
from abpview.analysis.results import CELL_S, WINDOW_S
from abpview.base.palette import method_dashes
from abpview.gui.feeds.analyser import WAVES_SPAN_S
from abpview.gui.feeds.pyramid import SAMPLES_SPAN_S, Pyramid
from abpview.gui.monitor.frame import Frame
from abpview.gui.monitor.lanes import Curve, Lane
from abpview.gui.monitor.legend import Legend
from abpview.gui.plots.canvas import elided, text_width
from abpview.gui.state.results import BLOCK_S
from abpview.gui.state.review import ReviewState
from abpview.gui.theme import colours, tinted
from abpview.quality.reasons import Reason
from abpview.signals.conditioning import FS
from abpview.signals.signal import Floats

_LONGEST_BEAT_S = 3
_DASH_ANCHOR_S = 16
"""A dashed trace begins at a multiple of this, off screen, so that its dashes move with it."""


@dataclass(frozen=True, eq=False)
class _Drawn:
    """One method in view: its wave, or its systolic and diastolic values."""

    method: str
    time_s: Floats
    lines: list[Floats]
    band: list[Floats]


class PressureLane(Lane):
    weight = 2.7

    def __init__(self, state: ReviewState, pyramid: Pyramid | None) -> None:
        super().__init__(state, "abp", "Pressure", "mmHg", pyramid)
        self.legend = Legend(state)

    def paint(self, frame: Frame) -> None:
        options = self.state.display.options
        area = self.area.adjusted(0, self.legend.paint(frame.canvas, self.area), 0, 0)
        true = None
        if self.pyramid and "abp" not in options.hidden:
            true = Curve.of(self.pyramid, frame, options.line_until_s)
        estimates = [self._estimate(frame, method.name) for method in self.state.shown_methods]
        cuffs = self.state.results.cuffs_between(frame.x.low, frame.x.high)
        values = [line for drawn in estimates for line in (*drawn.lines, *drawn.band)]
        values += [true.low, true.high] if true else []
        values += [np.array([cuff.sys, cuff.dia]) for cuff in cuffs[:10]]
        self.fit(frame, values, area.adjusted(0, 6, 0, -6))
        self.axis(frame, area)
        with frame.canvas.clipped(area):
            self._band(frame, estimates)
            if true:
                dense = frame.x.high - frame.x.low > WAVES_SPAN_S and bool(estimates)
                true.draw(frame, self.y, tinted(self.colour, 0.55) if dense else self.colour, width=1.5)
            for drawn in reversed(estimates):
                self._lines(frame, drawn)
            self._withheld(frame, area)
            self._line_faults(frame, area)
            self._cuffs(frame)
            self._shift(frame, area)

    def rounded(self, low: float, high: float) -> tuple[float, float]:
        if (low, high) == (0, 1):
            return 40, 160
        low, high = 10 * math.floor(low / 10 - 0.4), 10 * math.ceil(high / 10 + 0.4)
        return low, max(high, low + 60)

    def value_at(self, time_s: float) -> float:
        """The arterial line where it is shown, and otherwise the leading estimate."""
        if self._line_shown(time_s):
            return super().value_at(time_s)
        return next((self._estimate_at(m.name, time_s) for m in self.state.shown_methods), math.nan)

    def readings(self, time_s: float) -> list[tuple[str, str]]:
        trends = self.state.results.trends
        lines, cell = [], trends.cell(time_s)
        zoomed_out = self.state.timeline.span_s > WAVES_SPAN_S
        if self._line_shown(time_s):
            value = _pair(trends.true[:, cell]) if zoomed_out else self.amount(super().value_at(time_s))
            lines.append((f"Arterial line  {value}  {Line(trends.line[cell]).text}", self.colour))
        for method in self.state.shown_methods:
            value = self.amount(self._estimate_at(method.name, time_s))
            value = _pair(trends.estimates[method.name][:, cell]) if zoomed_out else value
            reason = Reason(trends.withheld[method.name][cell]).text
            value = f"withheld: {reason}" if value == "–" and reason else value
            lines.append((f"{method.title} estimate  {value}", colours().method(method.name)))
        return lines

    def _line_shown(self, time_s: float) -> bool:
        options = self.state.display.options
        return self.pyramid is not None and "abp" not in options.hidden and time_s < options.line_until_s

    def _estimate_at(self, method: str, time_s: float) -> float:
        return float(self._waves(method, "abp", round(time_s * FS), round(time_s * FS) + 1)[0])

    def _waves(self, method: str, field: str, start: int, stop: int, rows: tuple[int, ...] = ()) -> Floats:
        """Samples of one field of an estimate, joined across the blocks at hand."""
        samples = np.full((*rows, stop - start), np.nan, np.float32)
        for block in self.state.results.blocks.values():
            first, last = max(start, block.start), min(stop, block.stop)
            if first < last and (wave := getattr(block.estimates[method], field)) is not None:
                samples[..., first - start : last - start] = wave[
                    ..., first - block.start : last - block.start
                ]
        return samples

    def _estimate(self, frame: Frame, method: str) -> _Drawn:
        x, results = frame.x, self.state.results
        if x.high - x.low > SAMPLES_SPAN_S:
            edges = x.column_edges(min(0.5, x.per_pixel / CELL_S))
            lines = [results.trends.means(row, edges) for row in results.trends.estimates[method][:2]]
            return _Drawn(method, (edges[:-1] + edges[1:]) / 2, lines, [])
        if x.high - x.low > WAVES_SPAN_S:
            summary = results.around(x.low, x.high)
            if summary is None:
                return _Drawn(method, np.empty(0), [], [])
            breaks = np.flatnonzero(np.diff(summary.beats.time_s) > _LONGEST_BEAT_S) + 1
            time_s = np.insert(summary.beats.time_s, breaks, summary.beats.time_s[breaks])
            values = np.insert(summary.beats.estimates[method], breaks, np.nan, axis=0)
            return _Drawn(method, time_s, [values[:, 0], values[:, 1]], [])
        anchor_s = _DASH_ANCHOR_S * (x.low // _DASH_ANCHOR_S) if method_dashes(method) else x.low
        start, stop = math.floor(anchor_s * FS), math.ceil(x.high * FS) + 1
        info = next(each for each in results.methods if each.name == method)
        lines = [self._waves(method, "abp", start, stop)]
        if info.per_beat:
            lines = list(self._waves(method, "steps", start, stop, (3,))[:2])
        banded = info.band and "band" not in self.state.display.options.hidden
        band = [self._waves(method, edge, start, stop) for edge in ("low", "high")] if banded else []
        return _Drawn(method, np.arange(start, stop) / FS, lines, band)

    def _band(self, frame: Frame, estimates: list[_Drawn]) -> None:
        if drawn := next((drawn for drawn in estimates if drawn.band), None):
            time_s = frame.x.column_edges(frame.canvas.ratio)
            low, high = (self.y.pixel(np.interp(time_s, drawn.time_s, edge)) for edge in drawn.band)
            frame.canvas.columns(
                frame.x.pixel(time_s), low, high, tinted(frame.colours.method(drawn.method), 0.2)
            )

    def _lines(self, frame: Frame, drawn: _Drawn) -> None:
        colour, dashes = frame.colours.method(drawn.method), method_dashes(drawn.method)
        for line in drawn.lines:
            frame.canvas.trace(
                frame.x.pixel(drawn.time_s), self.y.pixel(line), colour, dashes, 1.2 if dashes else 1.5
            )

    def _withheld(self, frame: Frame, area: QRectF) -> None:
        """Of the leading method; the numbers give the reasons of the others."""
        results, palette, times = self.state.results, frame.colours, frame.pixel_times
        if not self.state.shown_methods or results.analysis is None:
            return
        method, trends = self.state.shown_methods[0], results.trends
        reasons = trends.at(trends.withheld[method.name], times)
        if frame.x.high - frame.x.low <= WAVES_SPAN_S:
            samples = (times * FS).astype(np.intp)
            exact = self._waves(method.name, "withheld", samples[0], samples[-1] + 1)[samples - samples[0]]
            reasons = np.where(np.isnan(exact), reasons, exact).astype(np.uint8)
        frame.shade(reasons, area, tinted(palette.muted, 0.17))
        frame.explain(
            reasons, area.top() + 12, palette.warning, lambda code: f"Withheld: {Reason(code).text}"
        )
        stale = trends.at(trends.stale[method.name], times) * (reasons == 0)
        frame.shade(stale, QRectF(0, area.top(), 0, 3), palette.warning)
        frame.explain(stale, area.top() + 12, palette.warning, lambda _: "Stale: the cuff reading is old")
        for name, (start_s, stop_s) in results.analysis.learned.items():
            learned = (times >= start_s) & (times < stop_s)
            frame.shade(learned, area, tinted(palette.method(name), 0.3), Qt.BrushStyle.FDiagPattern)
            frame.explain(
                learned, area.top() + 30, palette.method(name), lambda _: "Learned from: not scored"
            )

    def _line_faults(self, frame: Frame, area: QRectF) -> None:
        if self.pyramid is None:
            return
        trends, palette = self.state.results.trends, frame.colours
        hidden = frame.pixel_times >= self.state.display.options.line_until_s
        faults = trends.at(trends.line, frame.pixel_times) * ~hidden
        frame.shade(faults, area, tinted(palette.abp, 0.3), Qt.BrushStyle.BDiagPattern)
        frame.explain(faults, area.bottom() - 28, palette.abp, lambda code: Line(code).text.capitalize())
        frame.explain(
            hidden, area.bottom() - 28, palette.abp, lambda _: "Demonstration: arterial line hidden"
        )

    def _cuffs(self, frame: Frame) -> None:
        """As on an anaesthetic chart; hollow for a reading that was derived from the arterial line."""
        canvas, colour = frame.canvas, frame.colours.cuff
        cuffs = self.state.results.cuffs_between(frame.x.low, frame.x.high)
        if len(cuffs) > frame.x.pixels / 12:
            return
        for cuff in cuffs:
            at, top, bottom = frame.x.pixel(cuff.time_s), self.y.pixel(cuff.sys), self.y.pixel(cuff.dia)
            canvas.line(at, top, at, bottom, colour)
            canvas.pointer(at, top, 7, colour, hollow=cuff.source == "derived")
            canvas.pointer(at, bottom, -7, colour, hollow=cuff.source == "derived")
            if len(cuffs) <= frame.x.pixels / 250:
                label = f"{cuff.source} cuff {cuff.sys:.0f}/{cuff.dia:.0f}".removeprefix("measured ")
                left = at + 10 if at + 14 + text_width(label) < frame.x.last else at - 10 - text_width(label)
                canvas.text(left, bottom + 8, label, colour, backed=True)

    def _shift(self, frame: Frame, area: QRectF) -> None:
        time_s, shown = self.state.timeline.playhead_s, self.state.shown_methods
        summary = self.state.results.summaries.get(int(time_s // BLOCK_S))
        if summary is None or not shown or frame.x.high - frame.x.low > WAVES_SPAN_S:
            return
        shifts = summary.windows.between(time_s - WINDOW_S + 1e-6, time_s + 1e-6).shift_s[shown[0].name]
        if (
            len(shifts)
            and abs(shifts[0]) >= 0.005
            and math.isfinite(self._estimate_at(shown[0].name, time_s))
        ):
            way = "earlier" if shifts[0] > 0 else "later"
            text = elided(
                f"Estimate drawn {abs(shifts[0]):.2f} s {way}, to meet the arterial trace", area.width()
            )
            frame.canvas.text(area.left() + 6, area.bottom() - 9, text, frame.colours.muted, backed=True)


def _pair(pressures: Floats) -> str:
    return "–" if np.isnan(pressures[0]) else f"{pressures[0]:.0f}/{pressures[1]:.0f} mmHg"
