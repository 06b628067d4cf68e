"""Bland-Altman plots: a row for each method, and a column for systolic, diastolic and mean pressure."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, QSize, Qt, pyqtSignal
from PyQt6.QtGui import QMouseEvent, QWheelEvent
from PyQt6.QtWidgets import QWidget

from abpview.agreement.bland_altman import Limits
from abpview.analysis.settings import CUFF_LINE, HELD_CUFF
from abpview.gui.feeds.pairs import AgreementClouds, MethodPairs
from abpview.gui.plots.canvas import NORMAL, Canvas, elided, text_width, wrapped
from abpview.gui.plots.live_view import LiveView
from abpview.gui.plots.scale import Scale
from abpview.gui.review.cloud_plot import cloud_pixels, paint_cloud, signed
from abpview.gui.theme import colours, themes

if TYPE_CHECKING:
    from abpview.imputation.method import MethodInfo

PARTS = ("Systolic", "Diastolic", "Mean")
_GUTTER, _GAP = 30, 7
_HEAD, _TITLE, _FIGURES, _FOOT = 17, 20, 43, 30
_LEAST_ROW, _TALLEST_ROW = 116, 260
_PLOTLESS_ROW = 50
"""A row with figures alone."""
_GRIP_PIXELS = 8


class BlandAltman(LiveView):
    beat_chosen = pyqtSignal(float)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.pairs: AgreementClouds | None = None
        self.why_empty = ""
        self._methods: Sequence[MethodInfo] = ()
        self._in_sight = 10_000
        self._heights: list[int] = []
        self.add_drawing(self._paint, -1)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        themes().changed.connect(self.lay_out)
        self.setAccessibleName("Bland-Altman plots")

    def show_pairs(
        self, pairs: AgreementClouds | None, methods: "Sequence[MethodInfo]", why_empty: str
    ) -> None:
        self.pairs, self._methods, self.why_empty = pairs, methods, "" if pairs else why_empty
        self.setAccessibleDescription(self.why_empty)
        self.lay_out()

    def fit_to(self, height: int) -> None:
        """Say how much of it can be seen without scrolling."""
        self._in_sight = height
        self.lay_out()

    def lay_out(self) -> None:
        found = self.pairs.methods if self.pairs else {}
        self._heights = self._row_heights() if found else []
        self.setMinimumHeight(_HEAD + sum(self._heights) + _FOOT if found else 0)
        self.redraw()

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event:
            event.ignore()  # It is for the panel, which scrolls.

    def points(self, method: str, part: int) -> tuple[np.ndarray, np.ndarray]:
        """Where the points of one plot are drawn."""
        assert self.pairs
        cloud = self.pairs.methods[method].clouds[part]
        x, y = self._scales(list(self.pairs.methods).index(method), part)
        return cloud_pixels(cloud, x, y)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        on_point = event is not None and self._beat_at(event.position()) is not None
        self.viewport().setCursor(
            Qt.CursorShape.PointingHandCursor if on_point else Qt.CursorShape.ArrowCursor
        )

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        left = event is not None and event.button() == Qt.MouseButton.LeftButton
        if event and left and (time_s := self._beat_at(event.position())) is not None:
            self.beat_chosen.emit(time_s)

    def _paint(self, canvas: Canvas) -> None:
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
        y = _HEAD + sum(self._heights) + 8
        for line in (
            "Up: estimate − line. Across: their mean. In mmHg.",
            "Under each: bias, and 95% limits of agreement.",
        ):
            canvas.text(6, y, elided(line, self.width() - 8, 10), palette.muted, 10)
            y += 13

    def _row_heights(self) -> list[int]:
        """The first method and the baselines stay in sight, even if the baselines must lose their plots."""
        room = self._in_sight - _HEAD
        share = (room - _FOOT) // len(self._methods)
        heights = [min(max(share, _LEAST_ROW), _TALLEST_ROW)] * len(self._methods)
        baselines = [
            row for row, each in enumerate(self._methods) if row and each.name in (HELD_CUFF, CUFF_LINE)
        ]
        for row in baselines:
            if sum(heights[: baselines[-1] + 1]) > room:
                heights[row] = _PLOTLESS_ROW
        return heights

    def _has_plots(self, row: int) -> bool:
        return self._heights[row] > _PLOTLESS_ROW

    def row_area(self, row: int) -> QRectF:
        return QRectF(0, _HEAD + sum(self._heights[:row]), self.width(), self._heights[row])

    def _scales(self, row: int, part: int) -> tuple[Scale, Scale]:
        assert self.pairs
        width, area = (self.width() - _GUTTER) // len(PARTS), self.row_area(row)
        left = _GUTTER + part * width
        y = Scale(-self.pairs.reach, self.pairs.reach, area.bottom() - _FIGURES, area.top() + _TITLE)
        return Scale(*self.pairs.mean_ranges[part], left, left + width - _GAP), y

    def _paint_row(self, canvas: Canvas, row: int, method: "MethodInfo", found: MethodPairs) -> None:
        palette, top = colours(), self.row_area(row).top() + _TITLE / 2
        colour, wave = palette.method(method.name), ""
        if math.isfinite(found.rmse):
            wave = f"wave RMSE {found.rmse:.1f}, r {found.correlation:.2f}"
        title = method.title + ("" if "cuff" in method.needs else ", uncalibrated")
        title = elided(title, self.width() - 16, NORMAL, True)
        room = self.width() - 20 - canvas.text(6, top, title, colour, NORMAL, bold=True)
        canvas.text(self.width() - _GAP, top, elided(wave, room), palette.muted, align="right")
        if not found.clouds:
            canvas.text(
                _GUTTER, self.row_area(row).center().y() + 4, "No estimate for these beats.", palette.muted
            )
            return
        for part, cloud in enumerate(found.clouds):
            x, y = self._scales(row, part)
            _paint_figures(canvas, cloud.limits, x, y)
            if self._has_plots(row):
                paint_cloud(canvas, cloud, x, y, colour)
                _paint_scales(canvas, x, y, with_difference=part == 0)

    def _beat_at(self, at: QPointF) -> float | None:
        nearest, time_s = float(_GRIP_PIXELS), None
        for row, (method, found) in enumerate(self.pairs.methods.items() if self.pairs else ()):
            for part, cloud in enumerate(found.clouds if self._has_plots(row) else ()):
                x, y = self.points(method, part)
                distances = np.hypot(x - at.x(), y - at.y())
                if distances.min() < nearest:
                    nearest, time_s = float(distances.min()), float(cloud.time_s[distances.argmin()])
        return time_s


def _paint_scales(canvas: Canvas, x: Scale, y: Scale, with_difference: bool) -> None:
    """The ends of each axis, written inside its corners so that they never collide."""
    muted = colours().muted
    canvas.text(x.first, y.first + 7, f"{x.low:.0f}", muted, 10)
    canvas.text(x.last, y.first + 7, f"{x.high:.0f}", muted, 10, align="right")
    if with_difference:
        for level, inset in ((y.high, 4), (0.0, 0), (y.low, -4)):
            canvas.text(x.first - 3, y.pixel(level) + inset, signed(level, 0), muted, 10, align="right")


def _paint_figures(canvas: Canvas, limits: Limits, x: Scale, y: Scale) -> None:
    palette = colours()
    middle = (x.first + x.last) / 2
    canvas.text(middle, y.first + 21, signed(limits.bias, 1), palette.text, NORMAL, align="centre", bold=True)
    if limits.n > 1:
        fine, coarse = (f"{signed(limits.low, places)} to {signed(limits.high, places)}" for places in (1, 0))
        text = fine if text_width(fine) <= x.pixels + _GAP - 3 else coarse
        canvas.text(middle, y.first + 35, text, palette.text, align="centre")
