"""A painter that takes arrays.

Qt's raster engine is many times faster on hairlines than on any wider pen, so a thick trace is a
hairline drawn a few times, a fraction of a pixel apart, and a marker is a small picture stamped many
times in one call. Vector output gets wide lines and true shapes instead.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import (
    QBrush,
    QColor,
    QFont,
    QFontMetricsF,
    QPaintDevice,
    QPaintEngine,
    QPainter,
    QPen,
    QPixmap,
)

from abpview.gui.plots.packing import batches, polyline
from abpview.gui.plots.scale import equal_runs
from abpview.gui.theme import Tint, colours, tinted
from abpview.signals.signal import Floats

SMALL, NORMAL = 11, 12
"""Sizes of text, in pixels."""
Colour = str | Tint
_SMOOTH = QPainter.RenderHint.Antialiasing
_ALIGNMENTS = {"left": 0, "centre": 0.5, "right": 1}
_FAR = 20000.0
"""Pixels. Qt's line drawing overflows some way beyond this."""


@lru_cache(maxsize=128)
def font(size: int, bold: bool = False) -> QFont:
    result = QFont()
    result.setPixelSize(size)
    result.setBold(bold)
    return result


@lru_cache(maxsize=2048)
def text_width(text: str, size: int = SMALL, bold: bool = False) -> float:
    return QFontMetricsF(font(size, bold)).horizontalAdvance(text)


@lru_cache(maxsize=512)
def elided(text: str, width: float, size: int = SMALL, bold: bool = False) -> str:
    if text_width(text, size, bold) <= width:
        return text
    return QFontMetricsF(font(size, bold)).elidedText(text, Qt.TextElideMode.ElideRight, width)


@lru_cache(maxsize=256)
def wrapped(text: str, width: float, size: int = SMALL) -> tuple[str, ...]:
    """`text` as lines no wider than `width`."""
    lines: list[str] = []
    for word in text.split():
        if lines and text_width(f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(elided(word, width, size))
    return tuple(lines)


@contextmanager
def painting(device: QPaintDevice) -> Iterator["Canvas"]:
    with QPainter(device) as painter:
        yield Canvas(painter)


class Canvas:
    def __init__(self, painter: QPainter) -> None:
        self.painter = painter
        engine = painter.paintEngine()
        self.raster = engine is not None and engine.type() == QPaintEngine.Type.Raster
        self.ratio = painter.deviceTransform().m11() if self.raster else 1.0
        """Pixels of the device to a pixel of the layout."""

    @contextmanager
    def clipped(self, area: QRectF) -> Iterator[None]:
        self.painter.save()
        self.painter.setClipRect(area.toAlignedRect(), Qt.ClipOperation.IntersectClip)
        yield
        self.painter.restore()

    def fill(self, area: QRectF, colour: Colour, pattern: Qt.BrushStyle = Qt.BrushStyle.SolidPattern) -> None:
        self.painter.fillRect(area, _brush(colour, pattern))

    def boxes(self, x: Any, y: Any, width: Any, height: Any, colour: Colour, pattern: Qt.BrushStyle) -> None:
        """Filled rectangles. Each measure is an array or one number."""
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(_brush(colour, pattern))
        for batch in batches(QRectF, _rows(x, y, width, height)):
            self.painter.drawRects(batch)

    def line(self, x0: float, y0: float, x1: float, y1: float, colour: Colour, dashed: bool = False) -> None:
        self.painter.setPen(_pen(colour, 0, dashed))
        self.painter.drawLine(QLineF(x0, y0, x1, y1))

    def outline(self, area: QRectF, colour: Colour) -> None:
        self.painter.setPen(_pen(colour))
        self.painter.setBrush(Qt.BrushStyle.NoBrush)
        self.painter.drawRect(area)

    def segments(self, x0: Any, y0: Any, x1: Any, y1: Any, colour: Colour) -> None:
        """Crisp hairlines. Each coordinate is an array or one number; a line with a NaN is left out."""
        missing = np.isnan(x0 + y0 + x1 + y1)
        if not missing.all():
            rows = _rows(x0, y0, x1, y1)
            self.painter.setPen(_pen(colour))
            self._draw_lines(rows[~missing] if missing.any() else rows)

    def columns(self, x: Floats, low: Floats, high: Floats, colour: Colour) -> None:
        """An envelope, a column to a pixel of the device. Neighbours are stretched to meet."""
        bottom, top = low.copy(), high.copy()
        np.fmax(low[1:], high[:-1], out=bottom[1:])
        np.fmin(high[1:], low[:-1], out=top[1:])
        x = (math.floor(x[0] * self.ratio) + 0.5 + np.arange(len(x))) / self.ratio
        self.segments(x, np.where(np.isnan(low), low, bottom + 0.5), x, top - 0.5, colour)

    def trace(
        self, x: Floats, y: Floats, colour: Colour, dashes: Sequence[float] = (), width: float = 1.5
    ) -> None:
        """A smooth line with a break at every NaN. Dashes are counted from its first point."""
        if dashes:
            inked, unbroken = _dashed(x, y, dashes), []
        else:
            points = _rows(x, y)
            inked = points[:0]
            unbroken = [polyline(points[start:stop]) for start, stop, _ in equal_runs(~np.isnan(y))]
        self.painter.setRenderHint(_SMOOTH)
        self.painter.setPen(_pen(colour, 0 if self.raster else width))
        for dx, dy in _offsets(width, self.ratio) if self.raster else [(0.0, 0.0)]:
            self.painter.translate(dx, dy)
            self._draw_lines(inked)
            for part in unbroken:
                self.painter.drawPolyline(part)
            self.painter.translate(-dx, -dy)
        self.painter.setRenderHint(_SMOOTH, False)

    def dots(self, x: Floats, y: Floats, colour: Colour, size: float, opacity: Floats | float = 1.0) -> None:
        self._stamp(x, y, opacity, (size, colour, None))

    def pointers(self, x: Any, y: Any, size: float, colour: Colour, hollow: bool = False) -> None:
        """Triangles with their tips at the points: above them for a positive size, otherwise below."""
        self._stamp(np.atleast_1d(x), y, 1.0, (size, colours().canvas if hollow else colour, colour))

    def text(
        self,
        x: float,
        y: float,
        text: str,
        colour: Colour,
        size: int = SMALL,
        *,
        align: Literal["left", "centre", "right"] = "left",
        bold: bool = False,
        backed: bool = False,
    ) -> float:
        """One line, centred on `y`, over a patch of background if `backed`. Returns its width."""
        width = text_width(text, size, bold)
        x -= width * _ALIGNMENTS[align]
        if backed:
            self.fill(QRectF(x - 4, y - size / 2 - 2, width + 8, size + 5), tinted(colours().canvas, 0.88))
        self.painter.setFont(font(size, bold))
        self.painter.setPen(_pen(colour, 1))
        self.painter.drawText(round(x), round(y + 0.37 * size), text)
        return width

    def _draw_lines(self, rows: Floats) -> None:
        for batch in batches(QLineF, rows):
            self.painter.drawLines(batch)

    def _stamp(self, x: Floats, y: Any, opacity: Any, marker: "_Marker") -> None:
        if not self.raster:
            for at_x, at_y, alpha in _rows(x, y, opacity).tolist():
                self.painter.setOpacity(alpha)
                _draw_marker(self.painter, at_x, at_y, marker)
            self.painter.setOpacity(1)
        elif len(x):
            picture, shrink = _marker_picture(marker, self.ratio), 1 / self.ratio
            rows = _rows(x, y, 0, 0, picture.width(), picture.height(), shrink, shrink, 0, opacity)
            for batch in batches(QPainter.PixmapFragment, rows):
                self.painter.drawPixmapFragments(batch, picture)


_Marker = tuple[float, Colour, Colour | None]
"""Size, filling and edge: a triangle has an edge, and a dot has none."""


def _draw_marker(painter: QPainter, x: float, y: float, marker: _Marker) -> None:
    size, filling, edge = marker
    painter.setPen(_pen(edge, 1) if edge else QPen(Qt.PenStyle.NoPen))
    painter.setBrush(QColor(filling))
    if edge:
        painter.drawPolygon(*(QPointF(x + side * 0.6 * size, y - abs(side) * size) for side in (-1, 0, 1)))
    else:
        painter.drawEllipse(QPointF(x, y), size / 2, size / 2)


@lru_cache(maxsize=128)
def _marker_picture(marker: _Marker, ratio: float) -> QPixmap:
    """With the marker's point at its middle."""
    size, _, edge = marker
    side = 2 * math.ceil((abs(size) + 1) * ratio) + 1 if edge else math.ceil(size * ratio)
    picture = QPixmap(side, side)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(_SMOOTH)
        painter.scale(ratio, ratio)
        _draw_marker(painter, side / 2 / ratio, side / 2 / ratio, marker)
    return picture


@lru_cache(maxsize=256)
def _pen(colour: Colour, width: float = 0, dashed: bool = False) -> QPen:
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    return QPen(QColor(colour), width, style, join=Qt.PenJoinStyle.RoundJoin)


@lru_cache(maxsize=256)
def _brush(colour: Colour, pattern: Qt.BrushStyle) -> QBrush:
    return QBrush(QColor(colour), pattern)


def _rows(*columns: Any) -> Floats:
    rows = np.empty((next(len(each) for each in columns if isinstance(each, np.ndarray)), len(columns)))
    for index, column in enumerate(columns):
        rows[:, index] = column
    return np.maximum(np.minimum(rows, _FAR, out=rows), -_FAR, out=rows)


def _dashed(x: Floats, y: Floats, dashes: Sequence[float]) -> Floats:
    """The segments of a dashed line. Qt's own dashes would crawl along a trace as it scrolls."""
    if len(x) < 2:
        return np.empty((0, 4))
    y = np.maximum(np.minimum(y, 3000), -1000)
    along = np.zeros(len(x))
    np.cumsum(np.fmax(np.hypot(x[1:] - x[:-1], y[1:] - y[:-1]), 1e-3), out=along[1:])
    period = sum(dashes)
    turns = (np.arange(0, along[-1], period)[:, None] + np.cumsum(dashes)).ravel()
    points = np.sort(np.concatenate((along, turns[turns < along[-1]])), kind="stable")
    at_x, at_y = np.interp(points, along, x), np.interp(points, along, y)
    inked = (turns.searchsorted(points[:-1], "right") & 1 == 0) & ~np.isnan(at_y[:-1] + at_y[1:])
    (first,) = (inked & (at_x[1:] >= 0)).nonzero()
    return _rows(at_x[first], at_y[first], at_x[first + 1], at_y[first + 1])


def _offsets(width: float, ratio: float) -> list[tuple[float, float]]:
    """Where to draw hairlines so that together they look `width` wide."""
    reach = (width - 0.8 / ratio) / 2
    if width * ratio <= 1:
        return [(0, 0)]
    if width * ratio <= 1.6:
        return [(-reach, -reach / 2), (reach, reach / 2)]
    if width * ratio <= 2.4:
        return [(-reach, -reach), (reach, reach), (-reach, reach), (reach, -reach)]
    # No two share a row or a column, or a wide trace would be hollow on a dense screen.
    return [(-reach, -reach / 2), (-reach / 2, reach), (0, 0), (reach / 2, -reach), (reach, reach / 2)]
