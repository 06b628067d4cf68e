"""A painter that takes arrays.

Qt's raster engine is many times faster on hairlines than on any wider pen, so a thick trace is a
hairline drawn a few times, a fraction of a pixel apart. Vector output gets one wide line instead.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from PyQt6 import sip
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

from abpview.gui.plots.scale import equal_runs
from abpview.gui.theme import colours, tinted
from abpview.signals.signal import Floats

SMALL, NORMAL = 11, 12
"""Sizes of text, in pixels."""
Colour = str | QColor
_SMOOTH = QPainter.RenderHint.Antialiasing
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
        self.painter.setRenderHint(_SMOOTH, False)
        self.painter.fillRect(area, QBrush(QColor(colour), pattern))

    def line(self, x0: float, y0: float, x1: float, y1: float, colour: Colour, dashed: bool = False) -> None:
        self._pen(colour, smooth=False, style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
        self.painter.drawLine(QLineF(x0, y0, x1, y1))

    def outline(self, area: QRectF, colour: Colour) -> None:
        self._pen(colour, smooth=False)
        self.painter.setBrush(Qt.BrushStyle.NoBrush)
        self.painter.drawRect(area)

    def segments(self, x0: Any, y0: Any, x1: Any, y1: Any, colour: Colour) -> None:
        """Crisp hairlines. Each coordinate is an array or one number; a line with a NaN is left out."""
        rows = _rows(x0, y0, x1, y1)
        rows = rows[~np.isnan(rows).any(axis=1)]
        if len(rows):
            self._pen(colour, smooth=False)
            self.painter.drawLines(_packed(QLineF, rows))

    def columns(self, x: Floats, low: Floats, high: Floats, colour: Colour) -> None:
        """An envelope, a column to a pixel of the device. Neighbours are stretched to meet."""
        low = np.where(np.isnan(low), low, np.fmax(low, np.r_[np.nan, high[:-1]]))
        high = np.fmin(high, np.r_[np.nan, low[:-1]])
        x = (np.floor(x[0] * self.ratio) + 0.5 + np.arange(len(x))) / self.ratio
        self.segments(x, low + 0.5, x, high - 0.5, colour)

    def trace(
        self, x: Floats, y: Floats, colour: Colour, dashes: Sequence[float] = (), width: float = 1.5
    ) -> None:
        """A smooth line with a break at every NaN. Dashes are counted from its first point."""
        rows = _rows(x, y) if not dashes else _dashed(x, y, dashes)
        if dashes:
            draw, parts = self.painter.drawLines, [_packed(QLineF, rows)] if len(rows) else []
        else:
            runs = equal_runs(~np.isnan(y))
            draw, parts = self.painter.drawPolyline, [_packed(QPointF, rows[a:b]) for a, b, _ in runs]  # type: ignore[assignment]
        self._pen(colour, smooth=True, width=0 if self.raster else width)
        for dx, dy in _offsets(width, self.ratio) if self.raster else [(0.0, 0.0)]:
            self.painter.translate(dx, dy)
            for part in parts:
                draw(part)
            self.painter.translate(-dx, -dy)

    def dots(self, x: Floats, y: Floats, colour: str, size: float, opacity: Floats | float = 1.0) -> None:
        if not self.raster:
            self._pen(colour, smooth=True, style=Qt.PenStyle.NoPen)
            for at_x, at_y, alpha in _rows(x, y, opacity).tolist():
                self.painter.setBrush(tinted(colour, alpha))
                self.painter.drawEllipse(QPointF(at_x, at_y), size / 2, size / 2)
        elif len(x):
            disc = _disc(colour, round(size * self.ratio))
            side, shrink = disc.width(), 1 / self.ratio
            rows = _rows(x, y, 0, 0, side, side, shrink, shrink, 0, opacity)
            self.painter.setRenderHint(_SMOOTH, False)
            self.painter.drawPixmapFragments(_packed(QPainter.PixmapFragment, rows), disc)

    def pointer(self, x: float, y: float, size: float, colour: Colour, hollow: bool = False) -> None:
        """A triangle with its tip at a point: above it for a positive size, below for a negative one."""
        self._pen(colour, smooth=True, width=1)
        self.painter.setBrush(QColor(colours().canvas if hollow else colour))
        corners = (QPointF(x + side * 0.6 * size, y - abs(side) * size) for side in (-1, 0, 1))
        self.painter.drawPolygon(*corners)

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
        x -= {"left": 0, "centre": width / 2, "right": width}[align]
        if backed:
            self.fill(QRectF(x - 4, y - size / 2 - 2, width + 8, size + 5), tinted(colours().canvas, 0.88))
        self.painter.setFont(font(size, bold))
        self.painter.setPen(QColor(colour))
        self.painter.drawText(QPointF(round(x), round(y + 0.37 * size)), text)
        return width

    def _pen(
        self, colour: Colour, smooth: bool, width: float = 0, style: Qt.PenStyle = Qt.PenStyle.SolidLine
    ) -> None:
        self.painter.setRenderHint(_SMOOTH, smooth)
        self.painter.setPen(QPen(QColor(colour), width, style, join=Qt.PenJoinStyle.RoundJoin))


def _rows(*columns: Any) -> Floats:
    rows = np.empty((max(np.size(column) if np.ndim(column) else -1 for column in columns), len(columns)))
    for index, column in enumerate(columns):
        rows[:, index] = column
    return np.clip(rows, -_FAR, _FAR, out=rows)


def _packed(kind: Any, rows: Floats) -> Any:
    """The rows as a C++ array of `kind`, a struct of as many doubles as they have columns."""
    packed: Any = sip.array(kind, len(rows))
    memory: Any = sip.voidptr(packed, rows.nbytes)
    np.frombuffer(memory, np.float64)[:] = rows.ravel()
    return packed


def _dashed(x: Floats, y: Floats, dashes: Sequence[float]) -> Floats:
    """The segments of a dashed line. Qt's own dashes would crawl along a trace as it scrolls."""
    if len(x) < 2:
        return np.empty((0, 4))
    y = np.clip(y, -1000, 3000)
    along = np.r_[0, np.cumsum(np.nan_to_num(np.hypot(np.diff(x), np.diff(y)), nan=1e-3))]
    turns = np.cumsum(np.tile(dashes, int(along[-1] / sum(dashes)) + 1))
    points = np.sort(np.r_[along, turns[turns < along[-1]]])
    at_x, at_y = np.interp(points, along, x), np.interp(points, along, y)
    inked = (np.searchsorted(turns, points[:-1], "right") % 2 == 0) & ~np.isnan(at_y[:-1] + at_y[1:])
    return _rows(at_x[:-1], at_y[:-1], at_x[1:], at_y[1:])[inked & (at_x[1:] >= 0)]


def _offsets(width: float, ratio: float) -> list[tuple[float, float]]:
    """Where to draw hairlines so that together they look `width` wide."""
    reach = (width - 0.8 / ratio) / 2
    if width * ratio <= 1:
        return [(0, 0)]
    if width * ratio <= 1.6:
        return [(-reach, -reach / 2), (reach, reach / 2)]
    corners = [(-reach, -reach), (reach, reach), (-reach, reach), (reach, -reach)]
    return corners if width * ratio <= 2.4 else [*corners, (0, 0)]


@lru_cache(maxsize=64)
def _disc(colour: str, size: int) -> QPixmap:
    disc = QPixmap(size, size)
    disc.fill(Qt.GlobalColor.transparent)
    with QPainter(disc) as painter:
        painter.setRenderHint(_SMOOTH)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawEllipse(QRectF(0, 0, size, size))
    return disc
