"""The pressure lane: the arterial line, the estimates and the cuff readings."""

import math

import numpy as np
from PyQt6.QtCore import QRectF

from abpview.agreement.line import Line
from abpview.base.palette import method_dashes
from abpview.gui.feeds.analyser import WAVES_SPAN_S
from abpview.gui.feeds.pyramid import Pyramid
from abpview.gui.review.captions import CAPTION_HEIGHT, Captions
from abpview.gui.review.caveats import paint_estimate_caveats, paint_line_caveats
from abpview.gui.review.estimates import MEAN, Drawn, drawn_estimate, trend, waves
from abpview.gui.review.frame import Frame
from abpview.gui.review.lanes import Lane, VisibleTrace
from abpview.gui.review.legend import ESTIMATE_WIDTH, LINE_WIDTH, Legend
from abpview.gui.review.words import reading_name, sentence
from abpview.gui.state.review import ReviewState
from abpview.gui.theme import colours, tinted
from abpview.imputation.inputs import BLOCK_S
from abpview.quality.reasons import Reason
from abpview.records.events import CuffReading
from abpview.signals.conditioning import FS
from abpview.signals.signal import Floats


class PressureLane(Lane):
    weight = 2.7

    def __init__(self, state: ReviewState, pyramid: Pyramid | None) -> None:
        super().__init__(state, "abp", "Pressure", "mmHg", pyramid)
        self.legend = Legend(state)

    def paint(self, frame: Frame) -> None:
        options = self.state.display.options
        legend_height = self.legend.paint(frame.canvas, self.area)
        area = self.area.adjusted(0, legend_height + CAPTION_HEIGHT, 0, -CAPTION_HEIGHT)
        true = None
        if self.pyramid and "abp" not in options.hidden:
            true = VisibleTrace.of(self.pyramid, frame, options.line_until_s)
        estimates = [drawn_estimate(frame.x, self.state, method) for method in self.state.shown_methods]
        cuffs = self.state.results.cuffs_between(frame.x.low, frame.x.high)
        values = [line for drawn in estimates for line in (*drawn.lines, *drawn.band)]
        if true:
            values += self._working(frame, true)
        values += [np.array([cuff.sys, cuff.dia]) for cuff in cuffs[:10]]
        if values:
            values.append(np.array([float(options.low_mean)]))
        self.fit(frame, values, area.adjusted(0, 4, 0, -4))
        self.axis(frame, area, keep_clear=self.y.pixel(float(options.low_mean)))
        above = Captions(frame.canvas, frame.x, area.top() - CAPTION_HEIGHT / 2)
        below = Captions(frame.canvas, frame.x, area.bottom() + CAPTION_HEIGHT / 2 - 1)
        paint_estimate_caveats(frame, area, above)
        paint_line_caveats(frame, area, below)
        with frame.canvas.clipped(area):
            self._band(frame, estimates)
            if true:
                true.draw(frame, self.y, self.colour, LINE_WIDTH)
                self._true_mean(frame)
            for drawn in reversed(estimates):
                self._lines(frame, drawn)
            self._cuffs(frame, cuffs)
        self._limit(frame, area)
        self._name_cuffs(frame, cuffs, below)
        below.write(self._footnote(frame), frame.colours.muted, area.left() + 4, latest=area.right())

    def rounded(self, low: float, high: float) -> tuple[float, float]:
        if high - low <= 1:  # Nothing to draw, or the limit alone.
            return min(low - 10, 40) if low > 1 else 40, max(high + 10, 160)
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
            if trends.stale[method.name][cell] and not reason:
                value += ", stale"
            name = method.title if method.hindsight else f"{method.title} estimate"
            lines.append((f"{name}  {value}", colours().method(method.name)))
        return lines

    def _line_shown(self, time_s: float) -> bool:
        options = self.state.display.options
        return self.pyramid is not None and "abp" not in options.hidden and time_s < options.line_until_s

    def _estimate_at(self, method: str, time_s: float) -> float:
        return float(waves(self.state.results, method, "abp", round(time_s * FS), round(time_s * FS) + 1)[0])

    def _working(self, frame: Frame, true: VisibleTrace) -> list[Floats]:
        """What the scale must hold: zoomed out, a flush to 300 mmHg should not flatten everything else."""
        if frame.x.high - frame.x.low > WAVES_SPAN_S:
            trends = self.state.results.trends
            believed = (trends.line == Line.OK) | (trends.line == Line.NO_PULSE)
            working = trends.means(believed, np.append(true.time_s, frame.x.high)) == 1
            if working.any():
                return [true.low[working], true.high[working]]
        return [true.low, true.high]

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

    def _limit(self, frame: Frame, area: QRectF) -> None:
        limit, colour = self.state.display.options.low_mean, frame.colours.warning
        y = self.y.pixel(float(limit))
        if area.top() <= y <= area.bottom():
            frame.canvas.line(area.left(), y, area.right(), y, tinted(colour, 0.55), dashed=True)
            frame.canvas.text(area.left() - 3, y, f"low {limit}", colour, 10, align="right")

    def _cuffs(self, frame: Frame, cuffs: list[CuffReading]) -> None:
        """Many readings would bury the trend, so they lose their stems, and then all but a dot."""
        if not cuffs:
            return
        if frame.cuff_spacing(cuffs) >= 60:
            x, tops, bottoms = frame.cuffs(cuffs, self.y, 7)
            frame.canvas.segments(x, tops, x, bottoms, frame.colours.cuff)
        else:
            frame.many_cuffs(cuffs, self.y)

    def _name_cuffs(self, frame: Frame, cuffs: list[CuffReading], captions: Captions) -> None:
        if len(cuffs) <= frame.x.pixels / 200:
            for cuff in cuffs:
                text = f"{sentence(reading_name(cuff))} {cuff.sys:.0f}/{cuff.dia:.0f}"
                colour = frame.colours.cuff
                if self.state.doubted(cuff):
                    text, colour = f"{text}, doubted", frame.colours.warning
                captions.write(text, colour, frame.x.pixel(cuff.time_s))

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
            return f"Estimate drawn {abs(shift_s):.2f} s {way}, to meet the arterial line"
        return ""


def _pair(pressures: Floats) -> str:
    systolic, diastolic, mean = pressures
    if np.isnan(systolic):
        return "–" if np.isnan(mean) else f"({mean:.0f}) mmHg"
    return f"{systolic:.0f}/{diastolic:.0f} ({mean:.0f}) mmHg"
