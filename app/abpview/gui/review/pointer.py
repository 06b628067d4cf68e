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
"""A press that moves further than this before its release is a drag."""
_GRIP_PIXELS = 7
_NOTCH = 120
_GAIN_PER_NOTCH = 2**0.25
_SPAN_PER_NOTCH = 0.75
_SCREENS_PER_NOTCH = 0.1

Drag = Callable[[QPointF], None]
"""What to do with each place that the pointer is dragged to."""


class Pointer(QObject):
    def __init__(self, traces: Traces) -> None:
        super().__init__(traces)
        self._traces, self._state = traces, traces.state
        self._clicking_at: QPointF | None = None
        """Where the button went down, for as long as that may still be a click."""
        self._drag: Drag | None = None
        traces.viewport().installEventFilter(self)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        """Mouse events end here, or pyqtgraph would act on them too."""
        if event is None or not self._traces.lanes:
            return False
        if isinstance(event, QWheelEvent):
            self._wheel(event)
        elif isinstance(event, QMouseEvent):
            self._mouse(event)
        elif isinstance(event, QHelpEvent):
            tip = self._traces.pressure.legend.tip_at(QPointF(event.pos()))
            QToolTip.showText(event.globalPos(), tip, self._traces)
        else:
            if event.type() == QEvent.Type.Leave:
                self._show_crosshair(None)
            return False
        return True

    def _mouse(self, event: QMouseEvent) -> None:
        left_button = event.button() == Qt.MouseButton.LeftButton
        if event.type() == QEvent.Type.MouseMove:
            self._move(event.position())
        elif left_button and event.type() == QEvent.Type.MouseButtonRelease:
            self._release(event.position())
        elif left_button:
            self._press(event)

    def _press(self, event: QMouseEvent) -> None:
        at = event.position()
        self._clicking_at = at
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._drag = self._selecting(at)
        elif self._state.display.options.calipers:
            self._drag = self._measuring(at)
        else:
            self._drag = self._scrolling(at)

    def _selecting(self, at: QPointF) -> Drag:
        start_s = self._time_at(at)

        def drag(to: QPointF) -> None:
            self._state.selection.select(start_s, self._time_at(to))

        return drag

    def _scrolling(self, at: QPointF) -> Drag:
        """Keeps the moment that was grabbed under the pointer."""
        grabbed_s = self._traces.time_scale.value(at.x())

        def drag(to: QPointF) -> None:
            under_pointer_s = self._traces.time_scale.value(to.x())
            self._state.timeline.pan(grabbed_s - under_pointer_s)

        return drag

    def _measuring(self, at: QPointF) -> Drag:
        """Moves the end of the calipers that is under the pointer, or else starts a new measurement."""
        traces = self._traces
        fixed_end = self._point_at(at)
        for end, other_end in zip(traces.calipers, reversed(traces.calipers), strict=True):
            distance = abs(traces.time_scale.pixel(end.time_s) - at.x())
            if distance <= _GRIP_PIXELS:
                fixed_end = other_end

        def drag(to: QPointF) -> None:
            traces.calipers = [fixed_end, self._point_at(to)]
            traces.redraw()

        return drag

    def _move(self, at: QPointF) -> None:
        if self._clicking_at is not None and (at - self._clicking_at).manhattanLength() > _CLICK_PIXELS:
            self._clicking_at = None
        if self._drag and self._clicking_at is None:
            self._show_crosshair(None)
            self._drag(at)
        else:
            self._hover(at)

    def _hover(self, at: QPointF) -> None:
        on_legend = self._traces.pressure.legend.key_at(at) is not None
        on_traces = self._traces.plot_area.contains(at) and not on_legend
        cursor = Qt.CursorShape.PointingHandCursor if on_legend else Qt.CursorShape.CrossCursor
        self._traces.viewport().setCursor(cursor)
        self._show_crosshair(at if on_traces else None)

    def _release(self, at: QPointF) -> None:
        if self._clicking_at is not None:
            self._click(at)
        self._clicking_at = None
        self._drag = None

    def _click(self, at: QPointF) -> None:
        trace = self._traces.pressure.legend.key_at(at)
        if trace is None:
            self._state.timeline.place(self._time_at(at))
        else:
            was_hidden = trace in self._state.display.options.hidden
            self._state.display.show_trace(trace, shown=was_hidden)

    def _wheel(self, event: QWheelEvent) -> None:
        timeline, turn = self._state.timeline, event.angleDelta()
        sideways = abs(turn.x()) > abs(turn.y())
        notches = (turn.x() if sideways else turn.y()) / _NOTCH
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            lane = self._traces.lane_at(event.position().y())
            self._state.display.scale_gain(lane.key, _GAIN_PER_NOTCH**notches)
        elif sideways or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            timeline.pan(-notches * _SCREENS_PER_NOTCH * timeline.span_s)
        else:
            timeline.zoom_to(timeline.span_s * _SPAN_PER_NOTCH**notches, self._time_at(event.position()))

    def _show_crosshair(self, at: QPointF | None) -> None:
        self._traces.crosshair = at
        self._traces.redraw()

    def _time_at(self, at: QPointF) -> float:
        """The time under the pointer, kept within both the view and the record."""
        timeline = self._state.timeline
        time_s = self._traces.time_scale.value(at.x())
        latest_s = min(timeline.stop_s, timeline.duration_s)
        return min(max(time_s, timeline.start_s), latest_s)

    def _point_at(self, at: QPointF) -> Point:
        lane = self._traces.lane_at(at.y())
        return Point(lane, self._time_at(at), lane.y.value(at.y()))
