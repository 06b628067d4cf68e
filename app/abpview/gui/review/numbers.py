"""The large numbers beside the traces."""

from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QPaintEvent
from PyQt6.QtWidgets import QWidget

from abpview.gui.plots.canvas import Canvas, elided, painting, text_width, wrapped
from abpview.gui.review.readouts import AVERAGE_S, Readout, readouts
from abpview.gui.state.review import ReviewState
from abpview.gui.theme import colours, themes
from abpview.gui.throttle import Throttle

WIDTH = 184
_MARGIN = 10
_TITLE, _NOTE = 21, 14
"""Heights of lines, before scaling."""


class Numbers(QWidget):
    def __init__(self, state: ReviewState, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._state = state
        self.shown: dict[str, Readout] = {}
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Numbers at the playhead")
        self.setToolTip(f"Systolic/diastolic (mean), averaged over the {AVERAGE_S:g} s before the playhead")
        self.setFixedWidth(WIDTH)
        self.refresh = Throttle(self, 200, self._read)
        for changed in (state.timeline.changed, state.results.arrived):
            changed.connect(self.refresh.request)
        for changed in (state.results.restarted, state.results.waves_changed, state.display.changed):
            changed.connect(self._read)
        themes().changed.connect(self._read)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with painting(self) as canvas:
            canvas.fill(QRectF(self.rect()), colours().canvas)
            canvas.line(0, 0, 0, self.height(), colours().border)
            heights = [_height(readout) for readout in self.shown.values()]
            scale = min(self.width() / WIDTH, self.height() / max(sum(heights), 1))
            spare = (self.height() - scale * sum(heights)) / max(len(heights), 1)
            top = 0.0
            for readout, height in zip(self.shown.values(), heights, strict=True):
                area = QRectF(0, top, self.width(), scale * height + spare)
                _paint(canvas, readout, area.adjusted(_MARGIN, 0, -_MARGIN, 0), scale)
                top = area.bottom()
                canvas.line(0, top, self.width(), top, colours().border)

    def _read(self) -> None:
        shown = {readout.key: readout for readout in readouts(self._state)}
        if shown != self.shown:
            self.shown = shown
            lines = (f"{r.title} {r.unit} {r.value} {r.mean} {r.note}" for r in shown.values())
            self.setAccessibleDescription(". ".join(lines))
            self.update()


def _digits(readout: Readout) -> int:
    return 33 if readout.large else 21


def _height(readout: Readout) -> int:
    """Room for a note is kept even without one, so that the numbers never jump."""
    return _TITLE + _digits(readout) + 5 + (0 if readout.key in ("heart_rate", "quality") else _NOTE + 2)


def _paint(canvas: Canvas, readout: Readout, area: QRectF, scale: float) -> None:
    palette, small = colours(), max(round(11 * scale), 10)
    y = area.top() + 0.58 * _TITLE * scale
    room = area.width() - text_width(readout.title, small + 1, True) - 6
    unit_text = readout.unit if text_width(readout.unit, small) <= room else readout.unit.partition(",")[0]
    unit = canvas.text(area.right(), y, unit_text, palette.muted, small, align="right")
    title = elided(readout.title, area.width() - unit - 4, small + 1, bold=True)
    canvas.text(area.left(), y, title, readout.colour, small + 1, bold=True)

    size = round(_digits(readout) * scale)
    while size > 10 and _width(readout, size) > area.width():
        size -= 1
    lines = wrapped(readout.note, area.width(), small)
    y = area.top() + (_TITLE + _digits(readout) / 2) * scale
    if len(lines) > 1 and not readout.mean:  # A long reason takes the place of the number that it explains.
        y -= (_NOTE + 0.5 * _digits(readout)) * scale
    else:
        width = canvas.text(area.left(), y, readout.value, readout.colour, size, bold=True)
        canvas.text(area.left() + width + 5, y + 0.14 * size, readout.mean, readout.colour, _smaller(size))
    y += (_digits(readout) / 2 + 0.7 * _NOTE) * scale + (len(lines) > 1) * 0.5 * _NOTE * scale
    for line in lines:
        canvas.text(area.left(), y, line, palette.warning if readout.warning else palette.muted, small)
        y += _NOTE * scale


def _smaller(size: int) -> int:
    return max(round(0.6 * size), min(size, 15))


def _width(readout: Readout, size: int) -> float:
    return text_width(readout.value, size, True) + 5 + text_width(readout.mean, _smaller(size))
