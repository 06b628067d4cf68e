"""Bland-Altman plots: a row for each method, and a column for systolic, diastolic and mean pressure."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QMouseEvent, QPaintEvent
from PyQt6.QtWidgets import QWidget

from abpview.gui.feeds.pairs import Cloud, MethodPairs, Pairs
from abpview.gui.plots.canvas import NORMAL, Canvas, elided, painting, text_width, wrapped
from abpview.gui.plots.scale import Scale
from abpview.gui.theme import colours

if TYPE_CHECKING:
    from abpview.imputation.method import MethodInfo

PARTS = ("Systolic", "Diastolic", "Mean")
_GUTTER, _GAP = 30, 7
_HEAD, _TITLE, _FIGURES, _FOOT = 17, 20, 43, 30
_LEAST_ROW, _TALLEST_ROW = 112, 260
_GRIP_PIXELS = 8


class BlandAltman(QWidget):
    beat_chosen = pyqtSignal(float)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.pairs: Pairs | None = None
        self.why_empty = ""
        self._methods: Sequence[MethodInfo] = ()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Bland-Altman plots")
        self.setMouseTracking(True)

    def show_pairs(self, pairs: Pairs | None, methods: "Sequence[MethodInfo]", why_empty: str) -> None:
        self.pairs, self._methods, self.why_empty = pairs, methods, "" if pairs else why_empty
        self.setMinimumHeight(_HEAD + _FOOT + _LEAST_ROW * len(methods) if pairs else 0)
        self.setAccessibleDescription(self.why_empty)
        self.update()

    def points(self, method: str, part: int) -> tuple[np.ndarray, np.ndarray]:
        """Where the points of one plot are drawn. One beyond the axes sits on their edge."""
        assert self.pairs
        cloud = self.pairs.methods[method].clouds[part]
        x, y = self._scales(list(self.pairs.methods).index(method), part)
        return x.pixel(cloud.mean.clip(x.low, x.high)), y.pixel(cloud.difference.clip(y.low, y.high))

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        on_point = event is not None and self._beat_at(event.position()) is not None
        self.setCursor(Qt.CursorShape.PointingHandCursor if on_point else Qt.CursorShape.ArrowCursor)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        left = event is not None and event.button() == Qt.MouseButton.LeftButton
        if event and left and (time_s := self._beat_at(event.position())) is not None:
            self.beat_chosen.emit(time_s)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with painting(self) as canvas:
            palette = colours()
            canvas.fill(QRectF(self.rect()), palette.canvas)
            if self.pairs is None:
                for row, line in enumerate(wrapped(self.why_empty, self.width() - 48, 13)):
                    canvas.text(
                        self.width() / 2,
                        self.height() / 3 + 19 * row,
                        line,
                        palette.muted,
                        13,
                        align="centre",
                    )
                return
            for part, title in enumerate(PARTS):
                x, _ = self._scales(0, part)
                canvas.text((x.first + x.last) / 2, 10, title, palette.text, align="centre", bold=True)
            for row, method in enumerate(self._methods):
                self._paint_row(canvas, row, method, self.pairs.methods[method.name])
            y = _HEAD + self._row_height * len(self._methods) + 8
            for line in (
                "Up: estimate − line. Across: their mean. In mmHg.",
                "Under each: bias, and 95% limits of agreement.",
            ):
                canvas.text(6, y, elided(line, self.width() - 8, 10), palette.muted, 10)
                y += 13

    @property
    def _row_height(self) -> int:
        return min((self.height() - _HEAD - _FOOT) // max(len(self._methods), 1), _TALLEST_ROW)

    def _scales(self, row: int, part: int) -> tuple[Scale, Scale]:
        assert self.pairs
        width = (self.width() - _GUTTER) // len(PARTS)
        left, top = _GUTTER + part * width, _HEAD + row * self._row_height
        y = Scale(-self.pairs.reach, self.pairs.reach, top + self._row_height - _FIGURES, top + _TITLE)
        return Scale(*self.pairs.mean_ranges[part], left, left + width - _GAP), y

    def _paint_row(self, canvas: Canvas, row: int, method: "MethodInfo", found: MethodPairs) -> None:
        palette, top = colours(), _HEAD + row * self._row_height + _TITLE / 2
        colour, wave = palette.method(method.name), ""
        if math.isfinite(found.rmse):
            wave = f"wave RMSE {found.rmse:.1f}, r {found.correlation:.2f}"
        room = self.width() - 16 - canvas.text(self.width() - _GAP, top, wave, palette.muted, align="right")
        title = method.title + ("" if "cuff" in method.needs else ", uncalibrated")
        canvas.text(6, top, elided(title, room, NORMAL, True), colour, NORMAL, bold=True)
        _, y = self._scales(row, 0)
        if not found.clouds:
            canvas.text(_GUTTER, y.pixel(0.0), "No estimate for these beats.", palette.muted)
            return
        for level, nudge in ((y.low, -4), (0.0, 0), (y.high, 4)):
            canvas.text(
                _GUTTER - 3, y.pixel(level) + nudge, signed(level, 0), palette.muted, 10, align="right"
            )
        for part, cloud in enumerate(found.clouds):
            _paint_plot(canvas, cloud, self._scales(row, part), self.points(method.name, part), colour)

    def _beat_at(self, at: QPointF) -> float | None:
        nearest, time_s = float(_GRIP_PIXELS), None
        for method, found in self.pairs.methods.items() if self.pairs else ():
            for part, cloud in enumerate(found.clouds):
                x, y = self.points(method, part)
                distances = np.hypot(x - at.x(), y - at.y())
                if distances.min() < nearest:
                    nearest, time_s = float(distances.min()), float(cloud.time_s[distances.argmin()])
        return time_s


def signed(value: float, decimals: int) -> str:
    rounded = round(value, decimals)
    return f"{rounded:+.{decimals}f}".replace("-", "−") if rounded else f"{0:.{decimals}f}"


def _paint_plot(
    canvas: Canvas,
    cloud: Cloud,
    scales: tuple[Scale, Scale],
    points: tuple[np.ndarray, np.ndarray],
    colour: str,
) -> None:
    palette, (x, y), limits = colours(), scales, cloud.limits
    canvas.outline(QRectF(x.first, y.last, x.pixels, y.pixels), palette.border)
    canvas.line(x.first, y.pixel(0.0), x.last, y.pixel(0.0), palette.border)
    faintest = min(max(1.2 - 0.25 * math.log10(limits.n), 0.35), 1)
    density = np.log(cloud.count) / math.log(max(cloud.count.max(), 8))
    canvas.dots(*points, colour, 4, faintest + (1 - faintest) * density)
    for level, dashed in ((limits.bias, False), (limits.low, True), (limits.high, True)):
        if y.low <= level <= y.high:
            canvas.line(x.first, y.pixel(level), x.last, y.pixel(level), palette.text, dashed)
    canvas.text(x.first, y.first + 8, f"{x.low:.0f}", palette.muted, 10)
    canvas.text(x.last, y.first + 8, f"{x.high:.0f}", palette.muted, 10, align="right")
    middle = (x.first + x.last) / 2
    canvas.text(middle, y.first + 19, signed(limits.bias, 1), palette.text, NORMAL, align="centre", bold=True)
    if limits.n > 1:
        fine, coarse = (f"{signed(limits.low, places)} to {signed(limits.high, places)}" for places in (1, 0))
        text = fine if text_width(fine) <= x.pixels + _GAP - 3 else coarse
        canvas.text(middle, y.first + 33, text, palette.text, align="centre")
