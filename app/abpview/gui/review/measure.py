"""The crosshair, the calipers and the selection, drawn over the lanes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from PyQt6.QtCore import QPointF, QRectF

from abpview.base.timetext import duration_text
from abpview.gui.plots.canvas import NORMAL, text_width
from abpview.gui.review.frame import Frame
from abpview.gui.review.lanes import Lane
from abpview.gui.theme import tinted

_LINE = 16


@dataclass(frozen=True)
class Point:
    """A place on a lane, in its units, so that it stays put as the view scrolls or zooms."""

    lane: Lane
    time_s: float
    value: float

    def pixel(self, frame_x: float) -> QPointF:
        area = self.lane.area
        y = area.center().y() if math.isnan(self.value) else self.lane.y.pixel(self.value)
        return QPointF(frame_x, min(max(y, area.top()), area.bottom()))


def caliper_text(one: Point, other: Point) -> str:
    """The interval and its rate; within a lane the difference in height too, across lanes their names."""
    one, other = sorted((one, other), key=lambda point: point.time_s)
    seconds = other.time_s - one.time_s
    parts = [f"{1000 * seconds:.0f} ms" if seconds < 10 else duration_text(seconds)]
    if 0.15 <= seconds <= 30:
        parts.append(f"{60 / seconds:.0f}/min")
    if one.lane is not other.lane:
        parts.append(f"{one.lane.title} to {other.lane.title}")
    elif not math.isnan(other.value - one.value):
        parts.append(f"Δ {one.lane.amount(other.value - one.value)}")
    return "  ·  ".join(parts)


def paint_calipers(frame: Frame, area: QRectF, ends: Sequence[Point]) -> None:
    canvas, colour = frame.canvas, frame.colours.text
    points = [end.pixel(min(max(frame.x.pixel(end.time_s), -1e4), 1e4)) for end in ends]
    for point in points:
        canvas.line(point.x(), area.top(), point.x(), area.bottom(), colour)
        canvas.fill(QRectF(point.x() - 6, point.y() - 1, 13, 2), colour)
    if (
        len(points) == 2
        and max(p.x() for p in points) > area.left()
        and min(p.x() for p in points) < area.right()
    ):
        one, other = points
        canvas.line(one.x(), one.y(), other.x(), other.y(), colour, dashed=True)
        corner = QPointF(max(one.x(), other.x()), min(one.y(), other.y()) - 34)
        _box(frame, area, corner, [(caliper_text(*ends), colour)])


def paint_crosshair(frame: Frame, area: QRectF, at: QPointF, lanes: Sequence[Lane]) -> None:
    colour = tinted(frame.colours.text, 0.5)
    frame.canvas.line(at.x(), area.top(), at.x(), area.bottom(), colour, dashed=True)
    frame.canvas.line(area.left(), at.y(), area.right(), at.y(), colour, dashed=True)
    time_s = frame.x.value(at.x())
    lines = [line for lane in lanes for line in lane.readings(time_s)]
    _box(frame, area, at, [(frame.state.time_text(time_s, 2), frame.colours.text), *lines])


def name_selection(frame: Frame, area: QRectF) -> None:
    if selected := frame.state.selection.range_s:
        place = frame.span(*selected, area)
        if place.width() > 90:
            text = f"{duration_text(selected[1] - selected[0])} selected"
            frame.canvas.text(
                place.center().x(), area.top() + 9, text, frame.colours.accent, align="centre", backed=True
            )


def _box(frame: Frame, area: QRectF, beside: QPointF, lines: list[tuple[str, str]]) -> None:
    width, height = max(text_width(text, NORMAL) for text, _ in lines) + 16, _LINE * len(lines) + 8
    left = beside.x() + 12 if beside.x() + 12 + width < area.right() else beside.x() - 12 - width
    box = QRectF(
        max(left, area.left()), min(max(beside.y() + 12, area.top()), area.bottom() - height), width, height
    )
    frame.canvas.fill(box.adjusted(-1, -1, 1, 1), frame.colours.border)
    frame.canvas.fill(box, frame.colours.raised)
    for row, (text, colour) in enumerate(lines):
        frame.canvas.text(box.left() + 8, box.top() + 4 + (row + 0.5) * _LINE, text, colour, NORMAL)
