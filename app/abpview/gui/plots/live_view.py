"""A pyqtgraph view for plots that change many times a second."""

from collections.abc import Callable

import pyqtgraph as pg
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QPainter, QResizeEvent
from PyQt6.QtWidgets import QGraphicsView, QWidget

from abpview.gui.plots.canvas import Canvas


class LiveView(pg.GraphicsView):
    """Its scene is in pixels. It repaints only on `redraw`: left to itself, a scene paints a change twice."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent, background=None)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.NoViewportUpdate)
        self.setCacheMode(QGraphicsView.CacheModeFlag.CacheNone)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        for widget in (self, self.viewport()):
            widget.setAcceptDrops(False)  # A dropped file is for the window.

    def redraw(self) -> None:
        self.viewport().update()

    def add_drawing(self, draw: Callable[[Canvas], None], layer: int) -> None:
        """Have `draw` paint over the whole view; the boxes lie in layer 0."""
        drawing = _Drawing(draw)
        drawing.setZValue(layer)
        self.addItem(drawing)

    def add_box(self) -> pg.ViewBox:
        """A box for pyqtgraph's items, whose place and range the caller sets."""
        box = pg.ViewBox(enableMouse=False, enableMenu=False, defaultPadding=0)
        box.disableAutoRange()
        box.setZValue(0)
        self.addItem(box)
        return box

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if event:  # pyqtgraph also calls this, without one, while it is being built.
            self.lay_out()

    def lay_out(self) -> None:
        """Place the boxes for the present size."""
        raise NotImplementedError


class _Drawing(pg.GraphicsObject):
    def __init__(self, draw: Callable[[Canvas], None]) -> None:
        super().__init__()
        self._draw = draw

    def boundingRect(self) -> QRectF:
        return QRectF(0, 0, 20000, 20000)

    def paint(self, painter: QPainter, *_: object) -> None:
        self._draw(Canvas(painter))
