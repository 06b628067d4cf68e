"""Bland-Altman plots: a row for each method, and a column for systolic, diastolic and mean pressure."""

import math
from collections.abc import Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, QSize, Qt, pyqtSignal
from PyQt6.QtGui import QMouseEvent, QWheelEvent
from PyQt6.QtWidgets import QWidget

from abpview.agreement.bland_altman import Limits
from abpview.gui.feeds.pairs import AgreementClouds, MethodPairs
from abpview.gui.plots.canvas import NORMAL, Canvas, elided, text_width, wrapped
from abpview.gui.plots.live_view import LiveView
from abpview.gui.plots.scale import Scale
from abpview.gui.review.cloud_plot import CloudPlot, signed
from abpview.gui.theme import colours, themes

if TYPE_CHECKING:
    from abpview.imputation.method import MethodInfo

PARTS = ("Systolic", "Diastolic", "Mean")
_GUTTER, _GAP = 30, 7
_HEAD, _TITLE, _FIGURES, _FOOT = 17, 22, 43, 30
_LEAST_ROW, _TALLEST_ROW = 112, 260
_GRIP_PIXELS = 8


class BlandAltman(LiveView):
    beat_chosen = pyqtSignal(float)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.pairs: AgreementClouds | None = None
        self.why_empty = ""
        self._methods: Sequence[MethodInfo] = ()
        self.rows: list[list[CloudPlot]] = []
        self.add_drawing(self._paint_text, -1)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        themes().changed.connect(self.lay_out)
        self.setAccessibleName("Bland-Altman plots")

    def show_pairs(
        self, pairs: AgreementClouds | None, methods: "Sequence[MethodInfo]", why_empty: str
    ) -> None:
        self.pairs, self._methods, self.why_empty = pairs, methods, "" if pairs else why_empty
        self.setMinimumHeight(_HEAD + _FOOT + _LEAST_ROW * len(methods) if pairs else 0)
        self.setAccessibleDescription(self.why_empty)
        self.lay_out()

    def lay_out(self) -> None:
        found = self.pairs.methods if self.pairs else {}
        while len(self.rows) < len(found):
            self.rows.append([CloudPlot(self, with_scale=part == 0) for part in range(len(PARTS))])
        for row, (plots, method) in enumerate(zip_longest(self.rows, found)):
            clouds = found[method].clouds if method else ()
            for part, plot in enumerate(plots):
                plot.set_visible(bool(clouds))
                if clouds:
                    plot.show(clouds[part], *self._scales(row, part), colours().method(method))
        self.redraw()

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event:
            event.ignore()  # It is for the panel, which scrolls.

    def points(self, method: str, part: int) -> tuple[np.ndarray, np.ndarray]:
        """Where the points of one plot are drawn. One beyond the axes sits on their edge."""
        assert self.pairs
        cloud = self.pairs.methods[method].clouds[part]
        x, y = self._scales(list(self.pairs.methods).index(method), part)
        return x.pixel(cloud.mean.clip(x.low, x.high)), y.pixel(cloud.difference.clip(y.low, y.high))

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        on_point = event is not None and self._beat_at(event.position()) is not None
        self.viewport().setCursor(
            Qt.CursorShape.PointingHandCursor if on_point else Qt.CursorShape.ArrowCursor
        )

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        left = event is not None and event.button() == Qt.MouseButton.LeftButton
        if event and left and (time_s := self._beat_at(event.position())) is not None:
            self.beat_chosen.emit(time_s)

    def _paint_text(self, canvas: Canvas) -> None:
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
        for part, cloud in enumerate(found.clouds):
            _paint_figures(canvas, cloud.limits, *self._scales(row, part))

    def _beat_at(self, at: QPointF) -> float | None:
        nearest, time_s = float(_GRIP_PIXELS), None
        for method, found in self.pairs.methods.items() if self.pairs else ():
            for part, cloud in enumerate(found.clouds):
                x, y = self.points(method, part)
                distances = np.hypot(x - at.x(), y - at.y())
                if distances.min() < nearest:
                    nearest, time_s = float(distances.min()), float(cloud.time_s[distances.argmin()])
        return time_s


def _paint_figures(canvas: Canvas, limits: Limits, x: Scale, y: Scale) -> None:
    palette = colours()
    middle = (x.first + x.last) / 2
    canvas.text(middle, y.first + 21, signed(limits.bias, 1), palette.text, NORMAL, align="centre", bold=True)
    if limits.n > 1:
        fine, coarse = (f"{signed(limits.low, places)} to {signed(limits.high, places)}" for places in (1, 0))
        text = fine if text_width(fine) <= x.pixels + _GAP - 3 else coarse
        canvas.text(middle, y.first + 35, text, palette.text, align="centre")
