"""pyqtgraph in the window's theme: the sheet and the axes that every chart is drawn on."""

from collections.abc import Sequence
from html import escape

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QPainter, QPen, QShowEvent
from PyQt6.QtWidgets import QSizePolicy

from abpview.gui.plots.canvas import SMALL, Canvas, elided, font
from abpview.gui.theme import colours, themes
from abpview.signals.signal import Floats

Range = tuple[float, float]


def pen(colour: str | QColor, width: float = 1, dashes: Sequence[float] = ()) -> QPen:
    """Width and dashes are in pixels."""
    result = pg.mkPen(colour, width=width)
    if dashes:
        result.setDashPattern([length / width for length in dashes])
        result.setCapStyle(Qt.PenCapStyle.FlatCap)
    return result


class Sheet(pg.GraphicsLayoutWidget):
    """Holds `Axes`. A subclass fills it in `draw`, which runs when it is in sight and out of date."""

    def __init__(self) -> None:
        super().__init__()
        self._current = False
        self.ci.setContentsMargins(4, 2, 8, 2)
        self.ci.setSpacing(6)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        themes().changed.connect(self.redraw)

    def draw(self) -> None:
        raise NotImplementedError

    def redraw(self) -> None:
        self._current = self.isVisible()
        if self._current:
            self.setBackground(colours().canvas)
            self.draw()

    def showEvent(self, event: QShowEvent | None) -> None:
        super().showEvent(event)
        if not self._current:
            self.redraw()


class Caption(pg.GraphicsWidget):
    """One line of plain text, cut short where it does not fit. `LabelItem` would read it as HTML."""

    def __init__(self) -> None:
        super().__init__()
        self._look = ("", "", SMALL, False)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(15)

    def say(self, text: str, colour: str, size: int = SMALL, bold: bool = False) -> None:
        self._look = (text, colour, size, bold)
        self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        text, colour, size, bold = self._look
        shown = elided(text, max(self.width() - 4, 0), size, bold)
        Canvas(painter).text(2, self.height() / 2, shown, colour, size, bold=bold)


class Axes(pg.GraphicsLayout):
    """Lines of caption over one plot. Lighter than `PlotItem`, which builds menus that are never shown."""

    def __init__(self, captions: int) -> None:
        super().__init__()
        self.box = pg.ViewBox(enableMenu=False, enableMouse=False)
        self.box.disableAutoRange()
        self.captions = [Caption() for _ in range(captions)]
        self.left, self.bottom = (pg.AxisItem(side, linkView=self.box) for side in ("left", "bottom"))
        self.setContentsMargins(0, 0, 0, 0)
        self.setSpacing(0)
        for row, caption in enumerate(self.captions):
            self.addItem(caption, row, 0, colspan=2)
        self.layout.setRowSpacing(captions - 1, 8)
        self.addItem(self.left, captions, 0)
        self.addItem(self.box, captions, 1)
        self.addItem(self.bottom, captions + 1, 1)

    def reset(self, x_title: str, x_range: Range, y_title: str, y_range: Range) -> None:
        """Empty the plot and give it new axes."""
        c = colours()
        self.box.clear()
        self.box.setRange(xRange=x_range, yRange=y_range, padding=0)
        self.box.setBorder(pen(c.border))
        for axis, title in ((self.bottom, x_title), (self.left, y_title)):
            axis.enableAutoSIPrefix(False)
            axis.setPen(pen(c.border))
            axis.setTickPen(pen(c.grid))
            axis.setTextPen(pen(c.muted))
            axis.setGrid(255)
            axis.setZValue(-1000)
            axis.setTickDensity(1.3)
            axis.setStyle(tickFont=font(10), maxTickLevel=0, tickAlpha=255, hideOverlappingLabels=False)
            axis.setLabel(escape(title), **{"font-size": f"{SMALL}px", "color": c.muted})
        self.left.setWidth(46 if y_title else 34)
        self.bottom.setHeight(31)

    def curve(self, x: Floats, y: Floats, line: QPen, pairs: bool = False) -> None:
        """A line that breaks at each NaN; or, with `pairs`, a segment between each two points."""
        connect = "pairs" if pairs else "finite"
        x, y = np.asarray(x, float), np.asarray(y, float)
        self.box.addItem(pg.PlotCurveItem(x, y, pen=line, connect=connect, antialias=not pairs))

    def dots(self, x: Floats, y: Floats, colour: str | QColor, size: float) -> None:
        self.box.addItem(_Dots(x, y, pen=None, brush=pg.mkBrush(colour), size=size))


class _Dots(pg.ScatterPlotItem):
    def paint(self, painter: QPainter, *arguments: object) -> None:
        """In an SVG, a dot is a circle and not a small picture. Changing the mode asks for a repaint."""
        if Canvas(painter).raster:
            super().paint(painter, *arguments)
        else:
            self.setExportMode(True, {"antialias": True})
            super().paint(painter, *arguments)
            self.setExportMode(False)
