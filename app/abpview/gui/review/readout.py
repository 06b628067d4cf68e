"""One of the numbers beside the traces, and how it is drawn."""

from dataclasses import dataclass
from typing import Literal

from PyQt6.QtCore import QRectF

from abpview.gui.plots.canvas import Canvas, elided, text_width, wrapped
from abpview.gui.theme import colours

NO_VALUE = "– –"
_DIGITS = {"large": 33, "small": 22, "line": 0}
_TITLE, _NOTE, _PADDING = 17, 13, 3
"""Heights in pixels, at the usual size."""


@dataclass(frozen=True)
class Readout:
    key: str
    title: str
    unit: str
    colour: str
    value: str = NO_VALUE
    mean: str = ""
    note: str = ""
    """Without a value, it must say why."""
    warning: bool = False
    """Whether the note must catch the eye."""
    size: Literal["large", "small", "line"] = "large"
    estimated: bool = False
    """An estimate's digits are thin, as its trace is."""
    chance: str | None = None
    """A second note, on the chance of hypotension. None keeps no room for it."""
    likely: bool = False

    @property
    def digits_height(self) -> int:
        return _DIGITS[self.size]

    @property
    def words_height(self) -> int:
        """Room for a note is kept even without one, so that the numbers never jump."""
        if self.size == "line":
            return _TITLE + 1
        notes = 1 if self.chance is None else 2
        return _TITLE + notes * _NOTE + _PADDING


def paint_readout(canvas: Canvas, readout: Readout, area: QRectF, words: float, digits: float) -> None:
    """`words` and `digits` are the sizes of each, against the usual."""
    if readout.size == "line":
        _paint_line(canvas, readout, area, round(11 * words))
        return
    text_size = round(11 * words)
    _paint_title(canvas, readout, area, area.top() + 0.6 * _TITLE * words, text_size)
    top = area.top() + _TITLE * words
    notes = wrapped(readout.note, area.width(), text_size)
    reason_needs_the_room = readout.value == NO_VALUE and len(notes) > 1
    if not reason_needs_the_room:
        height = readout.digits_height * digits
        _paint_value(canvas, readout, area, top + height / 2, round(0.94 * height))
        top += height + 1
        notes = (elided(readout.note, area.width(), text_size),)
    lines = [(note, readout.warning) for note in notes]
    if readout.chance:
        lines.append((elided(readout.chance, area.width(), text_size), readout.likely))
    for row, (line, warning) in enumerate(lines):
        colour = colours().warning if warning else colours().muted
        canvas.text(area.left(), top + (row + 0.5) * _NOTE * words, line, colour, text_size)


def _paint_line(canvas: Canvas, readout: Readout, area: QRectF, size: int) -> None:
    """Name and value on one line. A reason stands in place of a missing value."""
    y = area.center().y()
    if readout.value == NO_VALUE:
        text, colour = readout.note, colours().muted
    else:
        text = " ".join(filter(None, (readout.value, readout.unit, readout.mean)))
        colour = colours().warning if readout.warning else colours().text
    text = elided(text, 0.65 * area.width(), size)
    width = canvas.text(area.right(), y, text, colour, size, align="right")
    canvas.text(area.left(), y, elided(readout.title, area.width() - width - 5, size), readout.colour, size)


def _paint_title(canvas: Canvas, readout: Readout, area: QRectF, y: float, size: int) -> None:
    """Short of room, "estimate, mmHg" becomes "estimate", and only then is the title cut."""
    room = area.width() - text_width(readout.title, size + 1, bold=True) - 6
    unit = readout.unit if text_width(readout.unit, size) <= room else readout.unit.partition(",")[0]
    unit_width = canvas.text(area.right(), y, unit, colours().muted, size, align="right")
    title = elided(readout.title, area.width() - unit_width - 4, size + 1, bold=True)
    canvas.text(area.left(), y, title, readout.colour, size + 1, bold=True)


def _paint_value(canvas: Canvas, readout: Readout, area: QRectF, y: float, size: int) -> None:
    while size > 10 and _value_width(readout, size) > area.width():
        size -= 1
    width = canvas.text(area.left(), y, readout.value, readout.colour, size, bold=not readout.estimated)
    to_baseline = 0.37 * (size - _mean_size(size))
    canvas.text(area.left() + width + 5, y + to_baseline, readout.mean, readout.colour, _mean_size(size))


def _mean_size(size: int) -> int:
    return max(round(0.6 * size), min(size, 15))


def _value_width(readout: Readout, size: int) -> float:
    value = text_width(readout.value, size, bold=not readout.estimated)
    return value + 5 + text_width(readout.mean, _mean_size(size))
