"""The key to the pressure lane. A click on an entry hides or shows its trace."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, QSizeF
from PyQt6.QtGui import QColor, QPixmap

from abpview.analysis.settings import CUFF_LINE, HELD_CUFF
from abpview.base.palette import method_dashes
from abpview.gui.plots.canvas import Canvas, painting, text_width
from abpview.gui.state.review import ReviewState
from abpview.gui.theme import colours, tinted

LINE_WIDTH, ESTIMATE_WIDTH = 2.1, 1.3
"""Weight tells the measurement from an estimate without colour."""
_ROW = 19
_SAMPLE = 18
_MOST_ROWS = 8
_LINE = "The pressure as it was recorded."
_HINDSIGHT = " in hindsight: it also uses later readings, so it could not have warned of anything"
_BAND = (
    "On patients held out from training, the arterial line lay in this band about nine times in ten, "
    "and less often while the pressure moved."
)


@dataclass(frozen=True)
class LegendEntry:
    key: str
    title: str
    colour: str
    about: str
    dashes: Sequence[float] = ()


def pressure_traces(state: ReviewState, every: bool = False) -> list[LegendEntry]:
    """What the pressure lane can draw. A baseline that is hidden, as is usual, is listed only if `every`."""
    record, palette, methods = state.document.record, colours(), state.results.methods
    entries = [LegendEntry("abp", "Arterial line", palette.abp, _LINE)] if record and record.abp else []
    banded = next((method for method in methods if method.band), None)
    for method in methods:
        baseline = method.name in (HELD_CUFF, CUFF_LINE)
        if baseline and method.name in state.display.options.hidden and not every:
            continue
        entries.append(
            LegendEntry(
                method.name,
                method.title,
                palette.method(method.name),
                f"An estimate{_HINDSIGHT if method.hindsight else ''}. {method.summary}",
                method_dashes(method.name),
            )
        )
        if method is banded:
            entries.append(LegendEntry("band", "90% band", palette.method(method.name), _BAND))
    return entries


class Legend:
    def __init__(self, state: ReviewState) -> None:
        self._state = state
        self.places: dict[str, QRectF] = {}
        self._look: tuple[object, ...] = ()
        self._picture, self._height = QPixmap(), 0.0

    def key_at(self, point: QPointF) -> str | None:
        return next((key for key, place in self.places.items() if place.contains(point)), None)

    def tip_at(self, point: QPointF) -> str:
        entry = next((each for each in pressure_traces(self._state) if each.key == self.key_at(point)), None)
        return f"<p>{escape(entry.about)}</p><p>Click to hide or show.</p>" if entry else ""

    def paint(self, canvas: Canvas, area: QRectF) -> float:
        """Draw along the top of `area`, and return the height taken. On screen it is a kept picture."""
        if not canvas.raster:
            return self._draw(canvas, area)
        state = self._state
        look = state.display.options, state.results.analysis, colours(), area.getRect(), canvas.ratio
        if look != self._look:
            self._look = look
            self._picture = QPixmap((QSizeF(area.width(), _MOST_ROWS * _ROW) * canvas.ratio).toSize())
            self._picture.setDevicePixelRatio(canvas.ratio)
            self._picture.fill(QColor(colours().canvas))
            with painting(self._picture) as own:
                own.painter.translate(-area.topLeft())
                self._height = self._draw(own, area)
        part = QRectF(0, 0, self._picture.width(), self._height * canvas.ratio)
        canvas.painter.drawPixmap(area.topLeft(), self._picture, part)
        return self._height

    def _draw(self, canvas: Canvas, area: QRectF) -> float:
        palette, options = colours(), self._state.display.options
        gain = f" ×{options.gains['abp']:.2g}" if "abp" in options.gains else ""
        x, y = area.left() + 6, area.top() + _ROW / 2 + 1
        x += canvas.text(x, y, f"ABP, mmHg{gain}", palette.text, bold=True) + 14
        self.places = {}
        for entry in pressure_traces(self._state):
            width = _SAMPLE + 4 + text_width(entry.title)
            if x + width > area.right():
                x, y = area.left() + 6, y + _ROW - 3
            self.places[entry.key] = QRectF(x, y - _ROW / 2, width, _ROW)
            hidden = entry.key in options.hidden
            colour = palette.muted if hidden else entry.colour
            if entry.key == "band":
                canvas.fill(QRectF(x, y - 4, _SAMPLE, 9), tinted(colour, 0.3))
            else:
                weight = LINE_WIDTH if entry.key == "abp" else ESTIMATE_WIDTH
                canvas.trace(np.array([x, x + _SAMPLE]), np.array([y, y]), colour, entry.dashes, weight)
            canvas.text(x + _SAMPLE + 4, y, entry.title, colour)
            if hidden:
                canvas.line(x + _SAMPLE + 3, y, x + width, y, colour)
            x += width + 11
        return y + _ROW / 2 - area.top()
