"""Any plot as a PNG or an SVG file, with a caption that says what it is not."""

import math
from pathlib import Path

from PyQt6.QtCore import QBuffer, QPoint, QRect, QSize, Qt
from PyQt6.QtGui import QAction, QColor, QImage, QPainter
from PyQt6.QtWidgets import QGraphicsView, QWidget

from abpview.base.errors import AbpviewError
from abpview.base.files import replacing
from abpview.base.notice import RESEARCH_USE
from abpview.gui.exports.destination import ask_destination, tell_failure
from abpview.gui.theme import colours

CAPTION = "export_caption"
"""A property of a plot, or of a widget that holds it: the words that its pictures carry."""
_TITLE = "plot_title"
_FORMATS = {".png": "PNG picture", ".svg": "SVG drawing"}
_PNG_SCALE = 2
_MARGIN = 5
_WRAPPED = Qt.AlignmentFlag.AlignLeft | Qt.TextFlag.TextWordWrap


def exportable(plot: QWidget, title: str) -> None:
    """Offer `plot` for export, on a right click and in the File menu."""
    if plot.property(_TITLE) is None:
        action = QAction("Export as PNG or SVG…", plot)
        action.triggered.connect(lambda: export_picture(plot))
        plot.addAction(action)
        plot.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
    plot.setProperty(_TITLE, title)


def plots_in_sight(window: QWidget) -> list[tuple[str, QWidget]]:
    """Each with its title."""
    plots = (widget for widget in window.findChildren(QWidget) if widget.isVisible())
    return [(title, plot) for plot in plots if (title := plot.property(_TITLE))]


def export_picture(plot: QWidget) -> Path | None:
    """Ask where, and write. The picture is of the moment of asking, even if playback goes on."""
    title, window = plot.property(_TITLE), plot.window() or plot
    pictures = {".png": _png(plot), ".svg": _svg(plot)}
    path = ask_destination(window, f"Export {title}", title, _FORMATS)
    if path is None:
        return None
    try:
        with replacing(path) as temporary:
            temporary.write_bytes(pictures[path.suffix.lower()])
    except AbpviewError as error:
        tell_failure(window, str(error))
        return None
    return path


def _png(plot: QWidget) -> bytes:
    scale = max(_PNG_SCALE, math.ceil(plot.devicePixelRatioF()))
    image = QImage(_size(plot) * scale, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(scale)
    with QPainter(image) as painter:
        _paint(plot, painter)
    buffer = QBuffer()
    image.save(buffer, "PNG")
    return buffer.data().data()


def _svg(plot: QWidget) -> bytes:
    from PyQt6.QtSvg import QSvgGenerator

    buffer, drawing = QBuffer(), QSvgGenerator()
    drawing.setOutputDevice(buffer)
    drawing.setResolution(plot.logicalDpiX())
    drawing.setSize(_size(plot))
    drawing.setViewBox(QRect(QPoint(), _size(plot)))
    drawing.setTitle(plot.property(_TITLE))
    drawing.setDescription(_caption(plot))
    with QPainter(drawing) as painter:
        _paint(plot, painter)
    return buffer.data().data()


def _paint(plot: QWidget, painter: QPainter) -> None:
    painter.fillRect(QRect(QPoint(), _size(plot)), QColor(colours().canvas))
    painter.save()
    if isinstance(plot, QGraphicsView):
        QGraphicsView.render(plot, painter, plot.rect().toRectF(), plot.rect())
    else:
        plot.render(painter, flags=QWidget.RenderFlag.DrawChildren)
    painter.restore()
    painter.setFont(plot.font())
    painter.setPen(QColor(colours().muted))
    painter.drawText(_caption_box(plot), _WRAPPED, _caption(plot))


def _size(plot: QWidget) -> QSize:
    return QSize(plot.width(), _caption_box(plot).bottom() + _MARGIN)


def _caption_box(plot: QWidget) -> QRect:
    box = QRect(_MARGIN, plot.height() + _MARGIN, max(plot.width() - 2 * _MARGIN, 1), 0)
    box.setHeight(plot.fontMetrics().boundingRect(box, _WRAPPED, _caption(plot)).height())
    return box


def _caption(plot: QWidget) -> str:
    holder: QWidget | None = plot
    while holder is not None and holder.property(CAPTION) is None:
        holder = holder.parentWidget()
    about = holder.property(CAPTION) if holder is not None else ""
    return " ".join(filter(None, (f"{plot.property(_TITLE)}.", about, RESEARCH_USE)))
