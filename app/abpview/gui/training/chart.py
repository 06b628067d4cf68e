"""A small line chart, for loss, precision-recall and ROC curves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QPaintEvent
from PyQt6.QtWidgets import QWidget

from abpview.gui.plots.canvas import Canvas, painting, text_width
from abpview.gui.plots.scale import Scale, finite_range
from abpview.gui.theme import colours
from abpview.signals.signal import Floats

_DASHES = (5, 3)


@dataclass(frozen=True, eq=False)
class Curve:
    name: str
    """Named in the legend, unless empty."""
    x: Floats
    y: Floats
    main: bool
    """Solid and in colour; the other curve is dashed and grey."""
    point: tuple[float, float] | None = None


class Chart(QWidget):
    def __init__(self, y_title: str, x_title: str, shares: bool = False) -> None:
        """With `shares`, both axes run from 0 to 1."""
        super().__init__()
        self.curves: Sequence[Curve] = ()
        self._y_title, self._x_title, self._shares = y_title, x_title, shares
        self.setMinimumSize(140, 100)
        self.setAccessibleName(f"{y_title} against {x_title}")

    def show_curves(self, curves: Sequence[Curve]) -> None:
        self.curves = curves
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        c = colours()
        area = QRectF(self.rect()).adjusted(40, 24, -10, -32)
        with painting(self) as canvas:
            canvas.fill(QRectF(self.rect()), c.canvas)
            canvas.text(6, 11, self._y_title, c.text)
            canvas.text(area.center().x(), self.height() - 9, self._x_title, c.muted, align="centre")
            if scales := self._scales(area):
                self._draw_axes(canvas, *scales)
                self._draw_curves(canvas, *scales)

    def _scales(self, area: QRectF) -> tuple[Scale, Scale] | None:
        across = finite_range(*(curve.x for curve in self.curves))
        up = finite_range(*(curve.y for curve in self.curves))
        if across is None or up is None:
            return None
        margin = 0.08 * (up[1] - up[0]) or 0.1
        last, low, high = (1, 0, 1) if self._shares else (max(across[1], 2), up[0] - margin, up[1] + margin)
        return Scale(0, last, area.left(), area.right()), Scale(low, high, area.bottom(), area.top())

    def _draw_axes(self, canvas: Canvas, across: Scale, up: Scale) -> None:
        c = colours()
        for value in up.ticks(18).tolist():
            canvas.line(across.first, up.pixel(value), across.last, up.pixel(value), c.grid)
            canvas.text(across.first - 5, up.pixel(value), f"{value:.3g}", c.muted, align="right")
        for value in across.ticks(40).tolist():
            if self._shares or value == round(value):
                canvas.line(across.pixel(value), up.first, across.pixel(value), up.last, c.grid)
                canvas.text(across.pixel(value), up.first + 10, f"{value:g}", c.muted, align="centre")

    def _draw_curves(self, canvas: Canvas, across: Scale, up: Scale) -> None:
        right = self.width() - 8.0
        for curve in sorted(self.curves, key=lambda curve: curve.main):
            colour, dashes = (colours().accent, ()) if curve.main else (colours().muted, _DASHES)
            canvas.trace(across.pixel(curve.x), up.pixel(curve.y), colour, dashes)
            if curve.point and np.isfinite(curve.point).all():
                x, y = np.array(curve.point)[:, None]
                canvas.dots(across.pixel(x), up.pixel(y), colour, 7)
            if curve.name:
                canvas.text(right, 11, curve.name, colour, align="right")
                right -= text_width(curve.name) + 5
                canvas.trace(np.array([right - 14, right]), np.array([11.0, 11.0]), colour, dashes)
                right -= 26
