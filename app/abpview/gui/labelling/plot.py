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
from abpview.labelling.pulse_size import pulse_size
from abpview.labelling.queues import CONTEXT, Item
from abpview.signals.conditioning import CELL, FS
from abpview.signals.signal import Floats

COLUMNS = 3
_GAP, _HEADER, _AXIS, _SCALE_WIDTH = 6, 26, 20, 52
_SIGNS = {Verdict.VALID: "✓", Verdict.INVALID: "✕", Verdict.UNSURE: "?", Verdict.SKIPPED: "–"}


def verdict_colour(verdict: Verdict) -> str:
    c = colours()
    return {Verdict.VALID: c.good, Verdict.INVALID: c.bad, Verdict.UNSURE: c.warning}.get(verdict, c.muted)


def item_title(item: Item) -> str:
    return f"{item.window.record_name} · {time_text(item.window.start_s)}" + " · SIMULATED" * item.simulated


def size_text(item: Item) -> str:
    """The window's pulse against the patient's usual one."""
    if not item.usual_pulse:
        return "usual pulse unknown"
    return f"{pulse_size(item.window.samples) / item.usual_pulse:.0%} of the usual pulse"


class LabelPlot(QWidget):
    def __init__(self, labeller: Labeller) -> None:
        super().__init__()
        self.grid = False
        self._labeller = labeller
        self.setMinimumSize(420, 250)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("PPG to label")
        labeller.changed.connect(self.update)

    def shown(self) -> list[Item]:
        """The windows on the screen."""
        progress = self._labeller.rater_progress
        if self.grid:
            return [progress.items[index] for index in self._labeller.page]
        return [progress.current] if progress.current else []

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
        area = main.adjusted(_SCALE_WIDTH, _HEADER + 22, -24, -_AXIS)
        _draw_seconds(canvas, area, 0, CELL / FS)
        level = level_scale(area, item.window.samples, item.usual_pulse)
        _draw_levels(canvas, area, level, item)
        draw_wave(canvas, area, level, item.window.samples, c.ppg)
        self._draw_header(canvas, main, item, 14)
        context = QRectF(0, split + _GAP, self.width(), self.height() - split - _GAP)
        canvas.fill(context, c.canvas)
        if item.ppg is None:
            note = "The record was not found, so only the stored 4 s can be shown."
            canvas.text(context.center().x(), context.center().y(), note, c.muted, NORMAL, align="centre")
        else:
            _draw_context(canvas, context.adjusted(12, 4, -12, -_AXIS), item)

    def _draw_tile(self, canvas: Canvas, index: int) -> None:
        c, rater_progress = colours(), self._labeller.rater_progress
        area, item = self.tile(index), rater_progress.items[index]
        if index == rater_progress.position:
            canvas.fill(area, c.accent)
        canvas.fill(area.adjusted(2, 2, -2, -2), c.canvas)
        if verdict := rater_progress.verdict(item):
            canvas.fill(area.adjusted(2, 2, -2, -2), tinted(verdict_colour(verdict), 0.13))
        inner = area.adjusted(8, _HEADER - 4, -8, -16)
        level = level_scale(inner, item.window.samples, item.usual_pulse)
        draw_wave(canvas, inner, level, item.window.samples, c.ppg)
        self._draw_header(canvas, area, item, 11)

    def _draw_header(self, canvas: Canvas, area: QRectF, item: Item, size: int) -> None:
        c, y = colours(), area.top() + _HEADER / 2 + 2
        left, right = area.left() + 10, area.right() - 10
        said = self._labeller.rater_progress.judgement(item)
        if verdict := said.verdict:
            text = f"{_SIGNS[verdict]} {said}"
            right -= 12 + canvas.text(right, y, text, verdict_colour(verdict), size, align="right", bold=True)
        left += 18 + canvas.text(left, y, elided(item_title(item), right - left, size), c.text, size)
        opinions = self._labeller.opinions(item)
        if self.grid:
            footer = " · ".join(filter(None, (opinions, size_text(item))))
            canvas.text(area.left() + 10, area.bottom() - 10, elided(footer, area.width() - 20), c.muted)
        else:
            canvas.text(right, y, elided(opinions, right - left, size), c.muted, size, align="right")


def _draw_levels(canvas: Canvas, area: QRectF, level: Scale, item: Item) -> None:
    """The PPG's own scale on the left, and on the right a bar as tall as the usual pulse."""
    c, caption_y = colours(), area.top() - 12
    for value in level.ticks(30).tolist():
        y = level.pixel(value)
        canvas.line(area.left() - 4, y, area.left(), y, c.muted)
        canvas.text(area.left() - 7, y, f"{value:.5g}", c.muted, align="right")
    canvas.text(10, caption_y, f"PPG ({item.unit})" if item.unit else "PPG", c.muted)
    caption = size_text(item)
    if item.usual_pulse:
        height = item.usual_pulse / level.per_pixel
        canvas.fill(QRectF(area.right() + 9, area.center().y() - height / 2, 4, height), c.muted)
        caption += " (the bar)"
    canvas.text(area.right() + 14, caption_y, caption, c.text, NORMAL, align="right")


def _draw_context(canvas: Canvas, area: QRectF, item: Item) -> None:
    c = colours()
    time = Scale(0, CELL + 2 * CONTEXT, area.left(), area.right())
    left, right = time.pixel(float(CONTEXT)), time.pixel(float(CONTEXT + CELL))
    canvas.fill(QRectF(left, area.top(), right - left, area.height()), tinted(c.accent, 0.16))
    _draw_seconds(canvas, area, -CONTEXT / FS, (CONTEXT + CELL) / FS)
    lanes = [("ECG", item.ecg, None, c.ecg), ("PPG", item.ppg, item.usual_pulse, c.ppg)]
    recorded = [(name, wave, least, colour) for name, wave, least, colour in lanes if wave is not None]
    height = area.height() / len(recorded)
    for row, (name, wave, least_span, colour) in enumerate(recorded):
        lane = QRectF(area.left(), area.top() + row * height, area.width(), height)
        draw_wave(canvas, lane, level_scale(lane, wave, least_span), wave, colour, 1.2)
        canvas.text(lane.left() + 2, lane.top() + 9, name, colour, bold=True, backed=True)


def _draw_seconds(canvas: Canvas, area: QRectF, first_s: float, last_s: float) -> None:
    scale = Scale(first_s, last_s, area.left(), area.right())
    for second in scale.multiples(max(scale.time_step(70), 1)).tolist():
        x = scale.pixel(second)
        canvas.line(x, area.top(), x, area.bottom(), colours().grid)
        label_x = min(max(x, area.left() + 6), area.right() - 6)
        canvas.text(label_x, area.bottom() + _AXIS / 2, f"{second:g} s", colours().muted, align="centre")


def level_scale(area: QRectF, wave: Floats, least_span: float | None) -> Scale:
    """A scale that holds the wave and spans at least `least_span`, so that a weak signal looks weak."""
    low, high = finite_range(wave) or (0, 0)
    # The span has a floor, so that rounding in a flat line is not blown up into a wave.
    span = max(high - low, least_span or 0, 2e-4 * abs(high), 1e-30)
    middle = (low + high) / 2
    return Scale(middle - 0.56 * span, middle + 0.56 * span, area.bottom(), area.top())


def draw_wave(
    canvas: Canvas, area: QRectF, level: Scale, wave: Floats, colour: str, width: float = 1.5
) -> None:
    x = np.linspace(area.left(), area.right(), len(wave), endpoint=False)
    canvas.trace(x, level.pixel(wave.astype(float)), colour, width=width)
