"""The picture of the Label view: one window with its surroundings, or a page of windows."""

import numpy as np
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QMouseEvent, QPaintEvent
from PyQt6.QtWidgets import QSizePolicy, QWidget

from abpview.base.timetext import time_text
from abpview.gui.labelling.labeller import PAGE, Labeller
from abpview.gui.labelling.plan import OVER_RECORDS
from abpview.gui.plots.canvas import NORMAL, Canvas, elided, painting
from abpview.gui.plots.scale import Scale, finite_range
from abpview.gui.theme import colours, tinted
from abpview.labelling.labels import Verdict
from abpview.labelling.queues import CONTEXT, Item
from abpview.signals.conditioning import CELL, FS
from abpview.signals.signal import Floats

COLUMNS = 3
_GAP, _HEADER, _AXIS = 6, 26, 20
_SIGNS = {Verdict.VALID: "✓", Verdict.INVALID: "✕", Verdict.UNSURE: "?", Verdict.SKIPPED: "–"}


def verdict_colour(verdict: Verdict) -> str:
    c = colours()
    return {Verdict.VALID: c.good, Verdict.INVALID: c.bad, Verdict.UNSURE: c.warning}.get(verdict, c.muted)


def item_title(item: Item) -> str:
    return f"{item.window.record_name} · {time_text(item.window.start_s)}" + " · SIMULATED" * item.simulated


class LabelPlot(QWidget):
    def __init__(self, labeller: Labeller) -> None:
        super().__init__()
        self.grid = False
        self._labeller = labeller
        self.setMinimumSize(420, 300)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("PPG to label")
        labeller.changed.connect(self.update)

    def tile(self, index: int) -> QRectF:
        """Where the grid shows the window with that index."""
        row, column = divmod(index % PAGE, COLUMNS)
        width, height = (self.width() + _GAP) // COLUMNS, (self.height() + _GAP) // (PAGE // COLUMNS)
        return QRectF(column * width, row * height, width - _GAP, height - _GAP)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        """In the grid, a click marks a window invalid, and another makes it valid."""
        labeller = self._labeller
        if event is None or event.button() != Qt.MouseButton.LeftButton or not self.grid:
            return
        for index in labeller.page:
            if self.tile(index).contains(event.position()):
                item = labeller.rater_progress.items[index]
                was_invalid = labeller.rater_progress.verdict(item) is Verdict.INVALID
                labeller.label([item], Verdict.VALID if was_invalid else Verdict.INVALID)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        rater_progress = self._labeller.rater_progress
        with painting(self) as canvas:
            if self.grid and self._labeller.page:
                for index in self._labeller.page:
                    self._draw_tile(canvas, index)
            elif rater_progress.current:
                self._draw_single(canvas, rater_progress.current)
            else:
                canvas.fill(QRectF(self.rect()), colours().canvas)
                text = self._why_empty()
                canvas.text(self.width() / 2, self.height() / 2, text, colours().muted, 15, align="centre")

    def _why_empty(self) -> str:
        labeller = self._labeller
        if labeller.plan.source is None and labeller.plan.order in OVER_RECORDS:
            return "Open a record, or choose a folder above, to label its PPG."
        if not labeller.exhausted:
            return "Reading…"
        return "The queue stopped." if labeller.problem else "No windows are left in this queue."

    def _draw_single(self, canvas: Canvas, item: Item) -> None:
        c = colours()
        split = round(0.64 * self.height())
        main = QRectF(0, 0, self.width(), split)
        canvas.fill(main, c.canvas)
        area = main.adjusted(12, _HEADER + 8, -12, -_AXIS)
        _draw_seconds(canvas, area, 0, CELL / FS)
        _draw_wave(canvas, area, item.window.samples, c.ppg, 1.5)
        self._draw_header(canvas, main, item, 14)
        context = QRectF(0, split + _GAP, self.width(), self.height() - split - _GAP)
        canvas.fill(context, c.canvas)
        if item.ppg is None:
            note = "The record was not found, so only the stored 4 s can be shown."
            canvas.text(context.center().x(), context.center().y(), note, c.muted, NORMAL, align="centre")
        else:
            _draw_context(canvas, context.adjusted(12, 4, -12, -_AXIS), item.ppg, item.ecg)

    def _draw_tile(self, canvas: Canvas, index: int) -> None:
        c, rater_progress = colours(), self._labeller.rater_progress
        area, item = self.tile(index), rater_progress.items[index]
        if index == rater_progress.position:
            canvas.fill(area, c.accent)
        canvas.fill(area.adjusted(2, 2, -2, -2), c.canvas)
        if verdict := rater_progress.verdict(item):
            canvas.fill(area.adjusted(2, 2, -2, -2), tinted(verdict_colour(verdict), 0.13))
        _draw_wave(canvas, area.adjusted(8, _HEADER, -8, -18), item.window.samples, c.ppg, 1.5)
        self._draw_header(canvas, area, item, 11)

    def _draw_header(self, canvas: Canvas, area: QRectF, item: Item, size: int) -> None:
        c, y = colours(), area.top() + _HEADER / 2 + 2
        left, right = area.left() + 10, area.right() - 10
        if verdict := self._labeller.rater_progress.verdict(item):
            text = f"{_SIGNS[verdict]} {verdict}"
            right -= 12 + canvas.text(right, y, text, verdict_colour(verdict), size, align="right", bold=True)
        left += 18 + canvas.text(left, y, elided(item_title(item), right - left, size), c.text, size)
        opinions = self._labeller.opinions(item)
        if self.grid:
            canvas.text(area.left() + 10, area.bottom() - 11, elided(opinions, area.width() - 20), c.muted)
        else:
            canvas.text(right, y, elided(opinions, right - left, size), c.muted, size, align="right")


def _draw_context(canvas: Canvas, area: QRectF, ppg: Floats, ecg: Floats | None) -> None:
    c = colours()
    time = Scale(0, len(ppg), area.left(), area.right())
    left, right = time.pixel(float(CONTEXT)), time.pixel(float(CONTEXT + CELL))
    canvas.fill(QRectF(left, area.top(), right - left, area.height()), tinted(c.accent, 0.16))
    _draw_seconds(canvas, area, -CONTEXT / FS, (CONTEXT + CELL) / FS)
    for row, (name, wave, colour) in enumerate((("ECG", ecg, c.ecg), ("PPG", ppg, c.ppg))):
        lane = QRectF(area.left(), area.top() + row * area.height() / 2, area.width(), area.height() / 2)
        if wave is not None:
            _draw_wave(canvas, lane, wave, colour, 1.2)
        title = name if wave is not None else f"No {name}"
        canvas.text(lane.left() + 2, lane.top() + 9, title, colour, bold=True, backed=True)


def _draw_seconds(canvas: Canvas, area: QRectF, first_s: float, last_s: float) -> None:
    scale = Scale(first_s, last_s, area.left(), area.right())
    for second in scale.multiples(max(scale.time_step(70), 1)).tolist():
        x = scale.pixel(second)
        canvas.line(x, area.top(), x, area.bottom(), colours().grid)
        label_x = min(max(x, area.left() + 6), area.right() - 6)
        canvas.text(label_x, area.bottom() + _AXIS / 2, f"{second:g} s", colours().muted, align="centre")


def _draw_wave(canvas: Canvas, area: QRectF, wave: Floats, colour: str, width: float) -> None:
    if span := finite_range(wave):
        low, high = span
        # The margin has a floor, so that rounding in a flat line is not blown up into a wave.
        margin = max(0.06 * (high - low), 1e-4 * abs(high), 1e-30)
        level = Scale(low - margin, high + margin, area.bottom(), area.top())
        x = np.linspace(area.left(), area.right(), len(wave), endpoint=False)
        canvas.trace(x, level.pixel(wave.astype(float)), colour, width=width)
