"""What the mouse does on the traces."""

from collections.abc import Callable

from PyQt6.QtCore import QEvent, QObject, QPointF, Qt
from PyQt6.QtGui import QHelpEvent, QMouseEvent, QWheelEvent
from PyQt6.QtWidgets import QToolTip

from abpview.gui.review.measure import Point
from abpview.gui.review.traces import Traces

GESTURES = (
    ("Click", "Move the playhead"),
    ("Drag", "Scroll, or measure with the calipers"),
    ("Shift+drag", "Select a stretch"),
    ("Wheel", "Zoom about the pointer"),
    ("Shift+wheel", "Scroll"),
    ("Ctrl+wheel", "Gain of one channel"),
)
_CLICK_PIXELS = 4
_GRIP_PIXELS = 7
_NOTCH = 120


class Pointer(QObject):
    def __init__(self, traces: Traces) -> None:
        super().__init__(traces)
        self._traces, self._state = traces, traces.state
        self._pressed_at: QPointF | None = None
        self._drag: Callable[[QPointF], None] | None = None
        traces.viewport().installEventFilter(self)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if isinstance(event, QWheelEvent) and self._traces.lanes:
            self._wheel(event)
        elif isinstance(event, QMouseEvent) and self._traces.lanes:
            if event.type() == QEvent.Type.MouseMove:
                self._move(event.position())
            elif event.button() == Qt.MouseButton.LeftButton:
                self._release(
                    event.position()
                ) if event.type() == QEvent.Type.MouseButtonRelease else self._press(event)
        elif isinstance(event, QHelpEvent):
            tip = self._traces.pressure.legend.tip_at(QPointF(event.pos()))
            QToolTip.showText(event.globalPos(), tip, self._traces)
        elif event and event.type() == QEvent.Type.Leave:
            self._show_crosshair(None)
        return isinstance(event, QMouseEvent | QWheelEvent | QHelpEvent)

    def _press(self, event: QMouseEvent) -> None:
        at = self._pressed_at = event.position()
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            start_s = self._time_at(at)
            self._drag = lambda to: self._state.selection.select(start_s, self._time_at(to))
        elif self._state.display.options.calipers:
            self._drag = self._caliper_drag(at)
        else:
            held_s = self._traces.time_scale.value(at.x())
            self._drag = lambda to: self._state.timeline.pan(held_s - self._traces.time_scale.value(to.x()))

    def _caliper_drag(self, at: QPointF) -> Callable[[QPointF], None]:
        """Moves the end under the pointer, or else starts a new measurement."""
        traces, fixed = self._traces, self._point_at(at)
        for end, other in zip(traces.calipers, reversed(traces.calipers), strict=True):
            if abs(traces.time_scale.pixel(end.time_s) - at.x()) <= _GRIP_PIXELS:
                fixed = other

        def drag(to: QPointF) -> None:
            traces.calipers = [fixed, self._point_at(to)]
            traces.redraw()

        return drag

    def _move(self, at: QPointF) -> None:
        if self._pressed_at is not None and (at - self._pressed_at).manhattanLength() > _CLICK_PIXELS:
            self._pressed_at = None
        if self._drag and self._pressed_at is None:
            self._show_crosshair(None)
            self._drag(at)
            return
        on_legend = self._traces.pressure.legend.key_at(at) is not None
        self._traces.viewport().setCursor(
            Qt.CursorShape.PointingHandCursor if on_legend else Qt.CursorShape.CrossCursor
        )
        self._show_crosshair(at if self._traces.plot_area.contains(at) and not on_legend else None)

    def _release(self, at: QPointF) -> None:
        clicked, self._pressed_at, self._drag = self._pressed_at is not None, None, None
        if clicked and (key := self._traces.pressure.legend.key_at(at)):
            self._state.display.show_trace(key, key in self._state.display.options.hidden)
        elif clicked:
            self._state.timeline.place(self._time_at(at))

    def _wheel(self, event: QWheelEvent) -> None:
        timeline, turn = self._state.timeline, event.angleDelta()
        sideways = abs(turn.x()) > abs(turn.y())
        notches = (turn.x() if sideways else turn.y()) / _NOTCH
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._state.display.scale_gain(self._traces.lane_at(event.position().y()).key, 2 ** (notches / 4))
        elif sideways or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            timeline.pan(-notches * timeline.span_s / 10)
        else:
            timeline.zoom_to(timeline.span_s * 0.75**notches, self._time_at(event.position()))

    def _show_crosshair(self, at: QPointF | None) -> None:
        self._traces.crosshair = at
        self._traces.redraw()

    def _time_at(self, at: QPointF) -> float:
        timeline = self._state.timeline
        return min(
            max(self._traces.time_scale.value(at.x()), timeline.start_s), timeline.stop_s, timeline.duration_s
        )

    def _point_at(self, at: QPointF) -> Point:
        lane = self._traces.lane_at(at.y())
        return Point(lane, self._time_at(at), lane.y.value(at.y()))
