"""A grid of small plots, drawn from plain descriptions of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QPointF, Qt, pyqtSignal
from PyQt6.QtGui import QMouseEvent, QResizeEvent
from PyQt6.QtWidgets import QToolTip

from abpview.base.palette import method_dashes
from abpview.gui.plots.canvas import NORMAL, wrapped
from abpview.gui.plots.chart import Axes, Caption, Range, Sheet, pen
from abpview.gui.theme import colours, tinted
from abpview.signals.signal import Floats

_GRIP_PIXELS = 8
_CAPTION_LINES = 2
_LEAST_ROW_PIXELS = 215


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
class MethodCurve:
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
    layers: Sequence[Dots | MethodCurve]
    guides: Sequence[tuple[float, float, float, float, bool]] = ()
    """Straight lines: x and y of one end, x and y of the other, and whether it is dashed."""


@dataclass(frozen=True, eq=False)
class PlotGrid:
    rows: Sequence[Sequence[Plot]]
    caption: str


class ChartView(Sheet):
    dot_chosen = pyqtSignal(str)
    chart = PlotGrid((), "")
    _lines: Sequence[Caption] = ()

    def __init__(self, title: str) -> None:
        super().__init__()
        self._placed: list[tuple[Plot, Axes]] = []
        self.setAccessibleName(title)

    def show_chart(self, chart: PlotGrid) -> None:
        self.chart = chart
        notes = (f"{plot.title}: {plot.note}." for row in chart.rows for plot in row)
        self.setAccessibleDescription(" ".join([*notes, chart.caption]))
        caption_pixels = _CAPTION_LINES * self.fontMetrics().height()
        self.setMinimumHeight(len(chart.rows) * _LEAST_ROW_PIXELS + caption_pixels)
        self.redraw()

    def draw(self) -> None:
        places = [(down, across) for down, row in enumerate(self.chart.rows) for across in range(len(row))]
        if len(places) != len(self._placed):
            self._lay_out(places)
        self._placed = [
            (self.chart.rows[down][across], self.getItem(down, across)) for down, across in places
        ]
        for plot, axes in self._placed:
            _draw(plot, axes)
        self._write_caption()

    def named_dots(self) -> Iterator[tuple[str, QPointF]]:
        for plot, axes in self._placed:
            for dots in plot.layers:
                if isinstance(dots, Dots) and dots.names:
                    for name, *at in zip(dots.names, *_inside(plot, dots.x, dots.y), strict=True):
                        yield name, axes.box.mapViewToScene(QPointF(*at))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        name = self._name_at(event.position())
        self.setCursor(Qt.CursorShape.PointingHandCursor if name else Qt.CursorShape.ArrowCursor)
        tip = f"<p style='white-space:pre'>Patient {escape(name)}</p>" if name else ""
        QToolTip.showText(event.globalPosition().toPoint(), tip, self)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (name := self._name_at(event.position())):
            self.dot_chosen.emit(name)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self._write_caption()

    def _lay_out(self, places: Sequence[tuple[int, int]]) -> None:
        self.clear()
        for place in places:
            self.addItem(Axes(captions=2), *place)
        columns = max(map(len, self.chart.rows), default=1)
        footer = self.addLayout(len(self.chart.rows), 0, colspan=columns)
        footer.setContentsMargins(0, 0, 0, 0)
        footer.setSpacing(0)
        self._lines = [Caption() for _ in range(_CAPTION_LINES)]
        for row, line in enumerate(self._lines):
            footer.addItem(line, row, 0)

    def _write_caption(self) -> None:
        if self._lines:
            texts = (*wrapped(self.chart.caption, self.width() - 30), *[""] * _CAPTION_LINES)
            for line, text in zip(self._lines, texts, strict=False):
                line.say(text, colours().muted)

    def _name_at(self, at: QPointF) -> str | None:
        distances = [((dot - at).manhattanLength(), name) for name, dot in self.named_dots()]
        distance, name = min(distances, default=(np.inf, ""))
        return name if distance <= _GRIP_PIXELS else None


def _inside(plot: Plot, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    return np.clip(x, *plot.x_range), np.clip(y, *plot.y_range)


def _draw(plot: Plot, axes: Axes) -> None:
    c = colours()
    axes.captions[0].say(plot.title, c.text, NORMAL, bold=True)
    axes.captions[1].say(plot.note, c.text)
    axes.reset(plot.x_title, plot.x_range, plot.y_title, plot.y_range)
    for layer in plot.layers:
        colour, (x, y) = c.method(layer.method), _inside(plot, layer.x, layer.y)
        if isinstance(layer, Dots):
            if layer.x_error is not None and layer.y_error is not None:
                across, up = np.nan_to_num(2 * layer.x_error), np.nan_to_num(2 * layer.y_error)
                axes.box.addItem(pg.ErrorBarItem(x=x, y=y, width=across, height=up, pen=tinted(colour, 0.55)))
            axes.dots(x, y, *((colour, 7) if layer.names else (tinted(colour, 0.5), 3)))
        elif layer.bars:
            axes.box.addItem(pg.BarGraphItem(x=x, height=y, width=1, brush=colour, pen=pg.mkPen(None)))
        else:
            axes.curve(x, y, pen(colour, 2, method_dashes(layer.method)))
    for x0, y0, x1, y1, dashed in plot.guides:
        if np.isfinite([x0, y0, x1, y1]).all():
            axes.curve(
                np.array([x0, x1]), np.array([y0, y1]), pen(c.text, 1, (4, 3) if dashed else ()), pairs=True
            )
