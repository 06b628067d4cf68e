"""The whole record under the traces, with the viewport to drag."""

from collections.abc import Callable
from functools import partial
from html import escape

from PyQt6.QtCore import QEvent, QRectF, Qt
from PyQt6.QtGui import QHelpEvent, QMouseEvent, QPaintEvent, QPixmap, QWheelEvent
from PyQt6.QtWidgets import QToolTip, QWidget

from abpview.agreement.line import Line
from abpview.gui.plots.canvas import Canvas, painting
from abpview.gui.plots.scale import Scale
from abpview.gui.review import overview_rows as rows
from abpview.gui.review.frame import AXIS_HEIGHT, MARKS_HEIGHT, Frame
from abpview.gui.state.review import ReviewState
from abpview.gui.theme import colours, themes, tinted
from abpview.gui.throttle import Throttle
from abpview.review.drugs import Steps, bolus_events, is_vasopressor, rate_steps
from abpview.review.event import Event

_GUTTER = 88
_MARKS, _PRESSURE, _RATE, _QUALITY, _DRUG = 9, 58, 24, 11, 14
"""Heights of the rows."""
_MOST_DRUGS = 3
"""Vasopressors come first; the event list has every drug."""
_LEAST_VIEWPORT = 7


class Overview(QWidget):
    """The trends are drawn once into a picture, so that playback only moves the viewport over it."""

    def __init__(self, state: ReviewState, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._state = state
        self.infusions: dict[tuple[str, str], Steps] = {}
        self.boluses: list[Event] = []
        self._picture: QPixmap | None = None
        self._drawn_at: tuple[object, ...] = ()
        self._held_s, self._extra = 0.0, 0
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Overview of the whole record")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.redraw = Throttle(self, 1000, self._forget_picture)
        for changed in (state.results.added, state.marks.changed):
            changed.connect(self.redraw.request)
        for changed in (
            state.results.restarted,
            state.results.completed,
            state.display.changed,
            themes().changed,
        ):
            changed.connect(self._forget_picture)
        state.document.opened.connect(self._choose_rows)
        state.timeline.changed.connect(self._follow)
        state.selection.changed.connect(self.update)

    @property
    def time_scale(self) -> Scale:
        return Scale(0, max(self._state.timeline.duration_s, 1), _GUTTER, self.width() - 10)

    @property
    def viewport(self) -> QRectF:
        timeline, x = self._state.timeline, self.time_scale
        left, right = x.pixel(timeline.start_s), x.pixel(min(timeline.stop_s, x.high))
        width = max(right - left, _LEAST_VIEWPORT)
        return QRectF((left + right - width) / 2, 1, width, self.height() - AXIS_HEIGHT - 1)

    def fit_height(self, extra: int) -> None:
        """`extra` pixels, which a tall window can spare, go to the pressure. A low one takes some away."""
        self._extra = extra
        self.setFixedHeight(_MARKS + sum(self._row_heights) + AXIS_HEIGHT)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with painting(self) as canvas:
            if canvas.raster and canvas.ratio == self.devicePixelRatioF():
                canvas.painter.drawPixmap(0, 0, self._trends_picture())
            else:
                self._paint_trends(canvas)
            palette, box = colours(), self.viewport
            if selected := self._state.selection.range_s:
                canvas.fill(
                    Frame(canvas, self._state, self.time_scale).span(*selected, box),
                    tinted(palette.accent, 0.3),
                )
            canvas.fill(box, tinted(palette.text, 0.12 if box.width() < 60 else 0.05))
            canvas.outline(box, palette.text)
            canvas.pointers(
                self.time_scale.pixel(self._state.timeline.playhead_s), box.bottom() - 5, -5, palette.text
            )

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton:
            timeline, time_s = self._state.timeline, self.time_scale.value(event.position().x())
            if not self.viewport.left() <= event.position().x() <= self.viewport.right():
                timeline.seek(time_s)
            self._held_s = time_s - timeline.start_s

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event and event.buttons() & Qt.MouseButton.LeftButton:
            timeline = self._state.timeline
            timeline.pan(self.time_scale.value(event.position().x()) - self._held_s - timeline.start_s)

    def event(self, event: QEvent | None) -> bool:
        if isinstance(event, QHelpEvent) and self._state.document.record:
            QToolTip.showText(event.globalPos(), self._tip(event.pos().x()), self)
            return True
        return super().event(event)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event:
            self._state.timeline.zoom_to(self._state.timeline.span_s * 0.75 ** (event.angleDelta().y() / 120))

    @property
    def _drug_rows(self) -> list[Callable[[Frame, QRectF], None]]:
        """What paints each. A low window has room for the first alone."""
        found: list[Callable[[Frame, QRectF], None]] = [
            partial(rows.paint_infusion, drug=drug, unit=unit, steps=steps)
            for (drug, unit), steps in self.infusions.items()
        ]
        if self.boluses:
            found.append(partial(rows.paint_boluses, boluses=self.boluses))
        return found[:1] if self._extra < 0 else found

    @property
    def _row_heights(self) -> list[int]:
        return [_PRESSURE + self._extra, _RATE, _QUALITY] + [_DRUG] * len(self._drug_rows)

    def _tip(self, x: int) -> str:
        """The time under the pointer, and the events and notes there."""
        start_s, time_s, stop_s = (self.time_scale.value(x + reach) for reach in (-3, 0, 3))
        if not 0 <= time_s <= self._state.timeline.duration_s:
            return ""
        marks = self._state.marks.between(start_s, stop_s, most=5)
        lines = dict.fromkeys((self._state.time_text(time_s), *(mark.text[:80] for mark in marks)))
        return f"<nobr>{'<br>'.join(map(escape, lines))}</nobr>"

    def _choose_rows(self) -> None:
        record = self._state.document.record
        assert record
        steps = rate_steps(record.infusions, record.duration_s)
        keys = sorted(steps, key=lambda key: not is_vasopressor(key[0]))[:_MOST_DRUGS]
        self.infusions = {key: steps[key] for key in keys}
        self.boluses = bolus_events(record.boluses, record.duration_s)
        self.fit_height(self._extra)

    def _follow(self) -> None:
        playhead = self.time_scale.pixel(self._state.timeline.playhead_s)
        if (place := (self.viewport.toRect(), round(playhead))) != self._drawn_at:
            self._drawn_at = place
            self.update()

    def _forget_picture(self) -> None:
        self._picture = None
        self.update()

    def _trends_picture(self) -> QPixmap:
        size = self.size() * self.devicePixelRatioF()
        if self._picture is None or self._picture.size() != size:
            self._picture = QPixmap(size)
            self._picture.setDevicePixelRatio(self.devicePixelRatioF())
            with painting(self._picture) as canvas:
                self._paint_trends(canvas)
        return self._picture

    def _paint_trends(self, canvas: Canvas) -> None:
        frame = Frame(canvas, self._state, self.time_scale)
        palette, trends = colours(), self._state.results.trends
        canvas.fill(QRectF(self.rect()).adjusted(0, 0, 1, 1), palette.canvas)
        canvas.line(0, 0, self.width(), 0, palette.border)
        top, areas = float(_MARKS), []
        for height in self._row_heights:
            areas.append(QRectF(frame.x.first, top, frame.x.pixels, height - 1))
            top += height
            canvas.line(0, top - 1, frame.x.last, top - 1, palette.grid)
        waiting = trends.at(trends.analysed, frame.pixel_times) == 0
        frame.shade(waiting, areas[0].united(areas[2]), palette.window)
        unrecorded = trends.at(trends.line, frame.pixel_times) == Line.NOT_RECORDED
        frame.shade(unrecorded, areas[0].united(areas[2]), palette.border, Qt.BrushStyle.BDiagPattern)
        rows.paint_pressure(frame, areas[0])
        rows.paint_heart_rate(frame, areas[1])
        rows.paint_quality(frame, areas[2])
        frame.explain(waiting, areas[0].center().y(), palette.muted, lambda _: "Not analysed yet")
        frame.explain(unrecorded, areas[1].center().y(), palette.muted, lambda _: "Not recorded")
        for area, paint in zip(areas[3:], self._drug_rows, strict=True):
            paint(frame, area)
        frame.marks(_MARKS - MARKS_HEIGHT + 1, labelled=False)
        frame.time_axis(top)
