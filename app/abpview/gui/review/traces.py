"""The scrolling traces."""

import pyqtgraph as pg
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QPaintEvent
from PyQt6.QtWidgets import QWidget

from abpview.gui.feeds.labels import Labels
from abpview.gui.feeds.samples import SampleFeed
from abpview.gui.plots.canvas import Canvas
from abpview.gui.plots.live_view import LiveView
from abpview.gui.plots.scale import Scale
from abpview.gui.review.frame import AXIS_HEIGHT, MARKS_HEIGHT, Frame
from abpview.gui.review.lanes import Lane
from abpview.gui.review.measure import Point, name_selection, paint_calipers, paint_crosshair
from abpview.gui.review.pressure import PressureLane
from abpview.gui.review.quality_strip import STRIP_HEIGHT, paint_quality
from abpview.gui.state.review import ReviewState
from abpview.gui.theme import colours, themes, tinted
from abpview.gui.throttle import Throttle

GUTTER = 42
"""Pixels left of the plots, for the scales."""
PAPER_MM_PER_S = 25
_PAPER_MM_PER_MV = 10


class Traces(LiveView):
    """The lanes paint their arrays themselves: pyqtgraph's curves are too slow for playback."""

    def __init__(
        self, state: ReviewState, samples: SampleFeed, labels: Labels, parent: QWidget | None = None
    ) -> None:
        super().__init__(parent)
        self.state, self._samples, self._labels = state, samples, labels
        self.lanes: list[Lane] = []
        self.pressure = PressureLane(state, None)
        self.crosshair: QPointF | None = None
        self.calipers: list[Point] = []
        self._box, self._playhead = self.add_box(), pg.InfiniteLine()
        self._selected = pg.LinearRegionItem(movable=False)
        for item in (self._selected, self._playhead):
            self._box.addItem(item, ignoreBounds=True)
        self.add_drawing(self._paint_lanes, -1)
        self.add_drawing(self._paint_overlays, 1)
        self._recolour()
        themes().changed.connect(self._recolour)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Traces")
        self.setMinimumSize(320, 200)
        background = Throttle(self, 100, self.redraw)
        state.results.arrived.connect(background.request)
        state.document.opened.connect(self._start_over)
        state.display.changed.connect(self._arrange)
        state.timeline.changed.connect(self._leave_paper_on_zoom)
        for changed in (
            state.timeline.changed,
            state.selection.changed,
            state.marks.changed,
            state.results.restarted,
            state.results.waves_changed,
            samples.changed,
            labels.changed,
            themes().changed,
        ):
            changed.connect(self.redraw)

    @property
    def plot_area(self) -> QRectF:
        return QRectF(
            GUTTER, MARKS_HEIGHT, self.width() - GUTTER - 6, self.height() - MARKS_HEIGHT - AXIS_HEIGHT
        )

    @property
    def time_scale(self) -> Scale:
        timeline, area = self.state.timeline, self.plot_area
        return Scale(timeline.start_s, timeline.stop_s, area.left(), area.right())

    @property
    def pixels_per_mm(self) -> float:
        """By the screen's own account of its size, unless that is unlikely, as a projector's is."""
        screen = self.screen()
        dots = screen.physicalDotsPerInchX() if screen else 0
        return (dots if 50 <= dots <= 250 else 96) / 25.4

    def lane_at(self, y: float) -> Lane:
        return next((lane for lane in self.lanes if y <= lane.area.bottom()), self.lanes[-1])

    def mark_at_playhead(self, end: int) -> None:
        """Put the start (0) or the end (1) of the calipers, or else of the selection, at the playhead."""
        timeline, selection = self.state.timeline, self.state.selection
        if self.state.display.options.calipers:
            point = Point(self.pressure, timeline.playhead_s, self.pressure.value_at(timeline.playhead_s))
            self.calipers = [*self.calipers[:end], point]
            self.redraw()
        else:
            other = (selection.range_s or (timeline.start_s, timeline.stop_s))[1 - end]
            selection.select(timeline.playhead_s, other)

    def clear_marks(self) -> None:
        self.calipers = []
        self.state.selection.clear()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        """The items catch up here, once a frame however often the state has changed."""
        timeline, selected = self.state.timeline, self.state.selection.range_s
        self._box.setXRange(timeline.start_s, timeline.stop_s, padding=0)
        self._playhead.setValue(timeline.playhead_s)
        self._selected.setVisible(selected is not None)
        if selected:
            self._selected.setRegion(selected)
        super().paintEvent(event)

    def lay_out(self) -> None:
        self._box.setGeometry(self.plot_area)
        self._arrange()

    def _recolour(self) -> None:
        palette = colours()
        self._playhead.setPen(palette.muted)
        self._selected.setBrush(tinted(palette.accent, 0.16))
        for edge in self._selected.lines:
            edge.setPen(palette.accent)

    def _paint_lanes(self, canvas: Canvas) -> None:
        canvas.fill(QRectF(self.rect()), colours().canvas)
        frame, area = Frame(canvas, self.state, self.time_scale), self.plot_area
        for lane in self.lanes:
            lane.paint(frame)
            if lane.key == "ppg":
                strip = QRectF(area.left(), lane.area.bottom(), area.width(), STRIP_HEIGHT)
                paint_quality(frame, strip, self._labels.by_cell)
        frame.time_axis(area.bottom())
        frame.marks(0, labelled=True)

    def _paint_overlays(self, canvas: Canvas) -> None:
        frame, area = Frame(canvas, self.state, self.time_scale), self.plot_area
        playhead = frame.x.pixel(self.state.timeline.playhead_s)
        canvas.pointers(playhead, area.bottom() - 7, -7, frame.colours.text)
        with canvas.clipped(area.adjusted(-1, 0, 1, 0)):
            self._paint_measures(frame, area, playhead)

    def _paint_measures(self, frame: Frame, area: QRectF, playhead: float) -> None:
        name_selection(frame, area)
        paint_calipers(frame, area, self.calipers)
        if self.crosshair is not None:
            paint_crosshair(frame, area, self.crosshair, self.lanes)
        elif self.state.display.options.calipers and not self.underMouse():
            paint_crosshair(frame, area, QPointF(playhead, area.top()), self.lanes)

    def _start_over(self) -> None:
        self.lanes, self.calipers = [], []
        self._arrange()

    def _arrange(self) -> None:
        record, options = self.state.document.record, self.state.display.options
        if record is None:
            return
        kept = {(lane.key, lane.pyramid): lane for lane in self.lanes}
        roles = {"ecg": record.ecg, "ppg": record.ppg}
        signals = {key: signal for key, signal in roles.items() if signal and key not in options.hidden}
        signals |= {
            f"channel {i}": signal for i, signal in enumerate(record.signals) if i in options.channels
        }
        self.lanes = []
        for key, signal in signals.items():
            pyramid = self._samples.pyramids[signal]
            title = (
                signal.name
                if key not in roles or key in signal.name.lower()
                else f"{key.upper()} {signal.name}"
            )
            self.lanes.append(kept.get((key, pyramid)) or Lane(self.state, key, title, signal.unit, pyramid))
        line = self._samples.pyramids[record.abp] if record.abp else None
        if ("abp", line) not in kept:
            self.pressure = PressureLane(self.state, line)
        self.lanes.append(self.pressure)
        self.calipers = [end for end in self.calipers if end.lane in self.lanes and options.calipers]
        self._place_lanes()
        if options.ecg_paper:
            self.state.timeline.zoom_to(self._paper_span_s)
        self.redraw()

    def _place_lanes(self) -> None:
        area, paper = self.plot_area, self.state.display.options.ecg_paper
        weights = [lane.weight * (1.8 if paper and lane.key == "ecg" else 1) for lane in self.lanes]
        strip = STRIP_HEIGHT if any(lane.key == "ppg" for lane in self.lanes) else 0
        top = area.top()
        for lane, weight in zip(self.lanes, weights, strict=True):
            height = round((area.height() - strip) * weight / sum(weights))
            lane.area = QRectF(area.left(), top, area.width(), min(height, area.bottom() - top))
            top += height + (strip if lane.key == "ppg" else 0)
            lane.pixels_per_unit = (
                _PAPER_MM_PER_MV * self.pixels_per_mm if paper and lane.key == "ecg" else None
            )

    @property
    def _paper_span_s(self) -> float:
        return self.plot_area.width() / self.pixels_per_mm / PAPER_MM_PER_S

    def _leave_paper_on_zoom(self) -> None:
        """The label "25 mm/s" must never stand over another speed."""
        if (
            self.state.display.options.ecg_paper
            and abs(self.state.timeline.span_s - self._paper_span_s) > 1e-6
        ):
            self.state.display.change(ecg_paper=False)
