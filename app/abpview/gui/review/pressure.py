"""The pressure lane: the arterial line, the estimates, cuff readings, and what is withheld and why."""

import math

import numpy as np
from PyQt6.QtCore import QRectF, Qt

from abpview.agreement.line import Line
from abpview.base.palette import method_dashes
from abpview.gui.feeds.analyser import WAVES_SPAN_S
from abpview.gui.feeds.pyramid import Pyramid
from abpview.gui.plots.canvas import elided, text_width
from abpview.gui.review.estimates import MEAN, Drawn, drawn_estimate, trend, waves
from abpview.gui.review.frame import Frame
from abpview.gui.review.lanes import Lane, VisibleTrace
from abpview.gui.review.legend import ESTIMATE_WIDTH, LINE_WIDTH, Legend
from abpview.gui.state.review import ReviewState
from abpview.gui.theme import colours, tinted
from abpview.imputation.inputs import BLOCK_S
from abpview.quality.reasons import Reason
from abpview.signals.conditioning import FS
from abpview.signals.signal import Floats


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
            true = VisibleTrace.of(self.pyramid, frame, options.line_until_s)
        estimates = [drawn_estimate(frame.x, self.state, method) for method in self.state.shown_methods]
        cuffs = self.state.results.cuffs_between(frame.x.low, frame.x.high)
        values = [line for drawn in estimates for line in (*drawn.lines, *drawn.band)]
        if true:
            values += self._working(frame, true)
        values += [np.array([cuff.sys, cuff.dia]) for cuff in cuffs[:10]]
        self.fit(frame, values, area.adjusted(0, 6, 0, -6))
        self.axis(frame, area)
        with frame.canvas.clipped(area):
            self._band(frame, estimates)
            if true:
                true.draw(frame, self.y, self.colour, LINE_WIDTH)
                self._true_mean(frame)
            for drawn in reversed(estimates):
                self._lines(frame, drawn)
            self._withheld(frame, area)
            self._line_faults(frame, area)
            self._cuffs(frame)
            if note := self._footnote(frame):
                text = elided(note, area.width() - 12)
                frame.canvas.text(area.left() + 6, area.bottom() - 9, text, frame.colours.muted, backed=True)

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
            if zoomed_out:
                value = _pair(trends.estimates[method.name][:, cell])
            elif method.per_beat:
                at = round(time_s * FS)
                value = _pair(waves(self.state.results, method.name, "steps", at, at + 1, (3,))[:, 0])
            reason = Reason(trends.withheld[method.name][cell]).text
            value = f"withheld: {reason}" if value == "–" and reason else value
            value += ", stale" * bool(trends.stale[method.name][cell] and not reason)
            lines.append((f"{method.title} estimate  {value}", colours().method(method.name)))
        return lines

    def _line_shown(self, time_s: float) -> bool:
        options = self.state.display.options
        return self.pyramid is not None and "abp" not in options.hidden and time_s < options.line_until_s

    def _estimate_at(self, method: str, time_s: float) -> float:
        return float(waves(self.state.results, method, "abp", round(time_s * FS), round(time_s * FS) + 1)[0])

    def _working(self, frame: Frame, true: VisibleTrace) -> list[Floats]:
        """What the scale must hold: zoomed out, a flush to 300 mmHg should not flatten everything else."""
        trends = self.state.results.trends
        working = trends.at(trends.line, true.time_s) == 0
        if frame.x.high - frame.x.low <= WAVES_SPAN_S or not working.any():
            return [true.low, true.high]
        return [true.low[working], true.high[working]]

    def _true_mean(self, frame: Frame) -> None:
        if frame.x.high - frame.x.low > WAVES_SPAN_S:
            time_s, (mean,) = trend(frame.x, self.state.results, None, [MEAN])
            mean = np.where(time_s < self.state.display.options.line_until_s, mean, np.nan)
            frame.canvas.trace(frame.x.pixel(time_s), self.y.pixel(mean), self.colour, width=LINE_WIDTH)

    def _band(self, frame: Frame, estimates: list[Drawn]) -> None:
        if drawn := next((drawn for drawn in estimates if drawn.band), None):
            time_s = frame.x.column_edges(frame.canvas.ratio)
            low, high = (self.y.pixel(np.interp(time_s, drawn.time_s, edge)) for edge in drawn.band)
            frame.canvas.columns(
                frame.x.pixel(time_s), low, high, tinted(frame.colours.method(drawn.method), 0.2)
            )

    def _lines(self, frame: Frame, drawn: Drawn) -> None:
        colour, dashes = frame.colours.method(drawn.method), method_dashes(drawn.method)
        for line in drawn.lines:
            frame.canvas.trace(
                frame.x.pixel(drawn.time_s), self.y.pixel(line), colour, dashes, ESTIMATE_WIDTH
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
            exact = waves(self.state.results, method.name, "withheld", samples[0], samples[-1] + 1)[
                samples - samples[0]
            ]
            reasons = np.where(np.isnan(exact), reasons, exact).astype(np.uint8)
        frame.shade(reasons, area, tinted(palette.muted, 0.17), stubs=True)
        frame.explain(
            reasons, area.top() + 12, palette.warning, lambda code: f"Withheld: {Reason(code).text}", 4
        )
        stale = trends.at(trends.stale[method.name], times) * (reasons == 0)
        frame.shade(stale, QRectF(0, area.top(), 0, 3), palette.warning)
        frame.explain(stale, area.top() + 12, palette.warning, lambda _: "Stale: the cuff reading is old", 4)
        for name, (start_s, stop_s) in results.analysis.learned.items():
            learned = (times >= start_s) & (times < stop_s)
            frame.shade(learned, area, tinted(palette.method(name), 0.3), Qt.BrushStyle.FDiagPattern)
            frame.explain(
                learned, area.top() + 30, palette.method(name), lambda _: "Learned from: not scored", 3
            )

    def _line_faults(self, frame: Frame, area: QRectF) -> None:
        if self.pyramid is None:
            return
        trends, palette = self.state.results.trends, frame.colours
        hidden = frame.pixel_times >= self.state.display.options.line_until_s
        faults = trends.at(trends.line, frame.pixel_times) * ~hidden
        frame.shade(faults, area, tinted(palette.abp, 0.3), Qt.BrushStyle.BDiagPattern, stubs=True)
        frame.explain(faults, area.bottom() - 28, palette.abp, lambda code: Line(code).text.capitalize())
        frame.explain(
            hidden, area.bottom() - 28, palette.abp, lambda _: "Demonstration: arterial line hidden"
        )

    def _cuffs(self, frame: Frame) -> None:
        canvas, colour = frame.canvas, frame.colours.cuff
        cuffs = self.state.results.cuffs_between(frame.x.low, frame.x.high)
        if not 0 < len(cuffs) <= frame.x.pixels / 12:
            return
        x, tops, bottoms = frame.cuffs(cuffs, self.y, 7)
        canvas.segments(x, tops, x, bottoms, colour)
        if len(cuffs) <= frame.x.pixels / 250:
            for cuff, at, bottom in zip(cuffs, x.tolist(), bottoms.tolist(), strict=True):
                label = f"{cuff.source} cuff {cuff.sys:.0f}/{cuff.dia:.0f}".removeprefix("measured ")
                left = at + 10 if at + 14 + text_width(label) < frame.x.last else at - 10 - text_width(label)
                canvas.text(left, bottom + 8, label, colour, backed=True)

    def _footnote(self, frame: Frame) -> str:
        time_s, shown = self.state.timeline.playhead_s, self.state.shown_methods
        summary = self.state.results.summaries.get(int(time_s // BLOCK_S))
        if summary is None or not shown:
            return ""
        if frame.x.high - frame.x.low > WAVES_SPAN_S:
            return f"Lines: mean pressure, and {shown[0].title}'s systolic and diastolic"
        row = summary.windows.time_s.searchsorted(time_s, "right") - 1
        shift_s = summary.windows.shift_s[shown[0].name][row] if row >= 0 else 0
        if abs(shift_s) >= 0.005 and math.isfinite(self._estimate_at(shown[0].name, time_s)):
            way = "earlier" if shift_s > 0 else "later"
            return f"Estimate drawn {abs(shift_s):.2f} s {way}, to meet the arterial trace"
        return ""


def _pair(pressures: Floats) -> str:
    return "–" if np.isnan(pressures[0]) else "{:.0f}/{:.0f} ({:.0f}) mmHg".format(*pressures)
