"""A grid of small plots, drawn from plain descriptions of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QMouseEvent, QPaintEvent
from PyQt6.QtWidgets import QToolTip, QWidget

from abpview.base.palette import method_dashes
from abpview.gui.plots.canvas import NORMAL, Canvas, elided, painting, text_width, wrapped
from abpview.gui.plots.scale import Scale
from abpview.gui.theme import colours, tinted
from abpview.signals.signal import Floats

Range = tuple[float, float]
_LEFT, _TOP, _RIGHT, _BOTTOM = 48, 40, 10, 36
_LINE, _GRIP_PIXELS = 14, 8


@dataclass(frozen=True, eq=False)
class Dots:
    """One beyond the axes is drawn on their edge. Named dots are larger, and can be pointed at."""

    method: str
    x: Floats
    y: Floats
    x_error: Floats | None = None
    y_error: Floats | None = None
    names: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Curve:
    method: str
    x: Floats
    y: Floats
    bars: bool = False
    """Bars one unit wide, in place of a line."""


@dataclass(frozen=True, eq=False)
class Plot:
    title: str
    note: str
    """The figures that go with it."""
    x_title: str
    y_title: str
    x_range: Range
    y_range: Range
    layers: Sequence[Dots | Curve]
    guides: Sequence[tuple[float, float, float, float, bool]] = ()
    """Straight lines: x and y of one end, x and y of the other, and whether it is dashed."""


@dataclass(frozen=True, eq=False)
class Chart:
    rows: Sequence[Sequence[Plot]]
    caption: str


class ChartView(QWidget):
    dot_chosen = pyqtSignal(str)

    def __init__(self, title: str) -> None:
        super().__init__()
        self.chart = Chart((), "")
        self.setAccessibleName(title)
        self.setMinimumSize(420, 300)
        self.setMouseTracking(True)

    def show_chart(self, chart: Chart) -> None:
        self.chart = chart
        notes = (f"{plot.title}: {plot.note}." for row in chart.rows for plot in row)
        self.setAccessibleDescription(" ".join([*notes, chart.caption]))
        self.update()

    def named_dots(self) -> Iterator[tuple[str, QPointF]]:
        for plot, x, y in self._placed():
            for dots in plot.layers:
                if isinstance(dots, Dots) and dots.names:
                    for name, *at in zip(dots.names, _inside(x, dots.x), _inside(y, dots.y), strict=True):
                        yield name, QPointF(*at)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        name = self._name_at(event.position()) if event else None
        self.setCursor(Qt.CursorShape.PointingHandCursor if name else Qt.CursorShape.ArrowCursor)
        if event:
            tip = f"<p style='white-space:pre'>Patient {escape(name)}</p>" if name else ""
            QToolTip.showText(event.globalPosition().toPoint(), tip, self)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if (
            event
            and event.button() == Qt.MouseButton.LeftButton
            and (name := self._name_at(event.position()))
        ):
            self.dot_chosen.emit(name)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with painting(self) as canvas:
            canvas.fill(QRectF(self.rect()), colours().canvas)
            for plot, x, y in self._placed():
                _paint_axes(canvas, plot, x, y)
                with canvas.clipped(QRectF(x.first - 3, y.last - 3, x.pixels + 7, y.pixels + 7)):
                    _paint_layers(canvas, plot, x, y)
            for place, line in enumerate(reversed(self._caption())):
                canvas.text(8, self.height() - 12 - _LINE * place, line, colours().muted)

    def _caption(self) -> list[str]:
        return list(wrapped(self.chart.caption, self.width() - 16, 11))

    def _placed(self) -> Iterator[tuple[Plot, Scale, Scale]]:
        height = (self.height() - 10 - _LINE * len(self._caption())) // max(len(self.chart.rows), 1)
        for down, row in enumerate(self.chart.rows):
            width = self.width() // len(row)
            for across, plot in enumerate(row):
                x = Scale(*plot.x_range, across * width + _LEFT, (across + 1) * width - _RIGHT)
                yield plot, x, Scale(*plot.y_range, (down + 1) * height - _BOTTOM, down * height + _TOP)

    def _name_at(self, at: QPointF) -> str | None:
        distances = [((dot - at).manhattanLength(), name) for name, dot in self.named_dots()]
        distance, name = min(distances, default=(np.inf, ""))
        return name if distance <= _GRIP_PIXELS else None


def _inside(scale: Scale, values: Floats) -> Floats:
    return scale.pixel(np.clip(values, scale.low, scale.high))


def _paint_axes(canvas: Canvas, plot: Plot, x: Scale, y: Scale) -> None:
    c, room = colours(), x.pixels + _LEFT - 8
    left = x.first - _LEFT + 8
    canvas.text(left, y.last - 28, elided(plot.title, room, NORMAL, True), c.text, NORMAL, bold=True)
    canvas.text(left, y.last - 12, elided(plot.note, room + _RIGHT), c.text)
    for value in (y.ticks(26) + 0.0).tolist():
        canvas.line(x.first, y.pixel(value), x.last, y.pixel(value), c.grid)
        canvas.text(x.first - 4, y.pixel(value), f"{value:g}", c.muted, 10, align="right")
    for value in (x.ticks(34) + 0.0).tolist():
        canvas.line(x.pixel(value), y.first, x.pixel(value), y.last, c.grid)
        canvas.text(x.pixel(value), y.first + 10, f"{value:g}", c.muted, 10, align="centre")
    canvas.outline(QRectF(x.first, y.last, x.pixels, y.pixels), c.border)
    canvas.text(x.last, y.first + 24, elided(plot.x_title, room), c.muted, align="right")
    upright = elided(plot.y_title, y.pixels + 24)
    canvas.painter.save()
    canvas.painter.translate(left + 5, (y.first + y.last + text_width(upright)) // 2)
    canvas.painter.rotate(-90)
    canvas.text(0, 0, upright, c.muted)
    canvas.painter.restore()


def _paint_layers(canvas: Canvas, plot: Plot, x: Scale, y: Scale) -> None:
    for layer in plot.layers:
        colour, across, up = colours().method(layer.method), _inside(x, layer.x), _inside(y, layer.y)
        if isinstance(layer, Dots):
            faint = tinted(colour, 0.55)
            if layer.x_error is not None and layer.y_error is not None:
                left, right = (_inside(x, layer.x + side * layer.x_error) for side in (-1, 1))
                low, high = (_inside(y, layer.y + side * layer.y_error) for side in (-1, 1))
                canvas.segments(left, up, right, up, faint)
                canvas.segments(across, low, across, high, faint)
            canvas.dots(across, up, colour, *((7, 1.0) if layer.names else (3, 0.5)))
        elif layer.bars:
            half = 0.5 / x.per_pixel
            for middle, top in zip(across.tolist(), up.tolist(), strict=True):
                canvas.fill(QRectF(QPointF(middle - half, top), QPointF(middle + half, y.first)), colour)
        else:
            canvas.trace(across, up, colour, method_dashes(layer.method), 2)
    for x0, y0, x1, y1, dashed in plot.guides:
        if np.isfinite([x0, y0, x1, y1]).all():
            canvas.line(x.pixel(x0), y.pixel(y0), x.pixel(x1), y.pixel(y1), colours().text, dashed)
