"""The column of numbers beside the traces."""

from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QPaintEvent
from PyQt6.QtWidgets import QWidget

from abpview.gui.plots.canvas import painting
from abpview.gui.review.readout import Readout, paint_readout
from abpview.gui.review.readouts import AVERAGE_S, Readouts
from abpview.gui.review.saturation import Saturation
from abpview.gui.state.review import ReviewState
from abpview.gui.theme import colours, themes
from abpview.gui.throttle import Throttle

WIDTH = 200
_MARGIN = 8
_SMALLEST_DIGITS = 0.75
"""Against their usual size. Words never shrink."""


class Numbers(QWidget):
    def __init__(self, state: ReviewState, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._state, self._saturation = state, Saturation(state, self)
        self.shown: dict[str, Readout] = {}
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Numbers at the playhead")
        self.setToolTip(f"Systolic/diastolic (mean), averaged over the {AVERAGE_S:g} s before the playhead")
        self.setFixedWidth(WIDTH)
        self.refresh = Throttle(self, 200, self._read)
        for changed in (state.timeline.changed, state.results.arrived):
            changed.connect(self.refresh.request)
        for changed in (
            state.results.restarted,
            state.results.waves_changed,
            state.display.changed,
            self._saturation.changed,
            themes().changed,
        ):
            changed.connect(self._read)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with painting(self) as canvas:
            canvas.fill(QRectF(self.rect()), colours().canvas)
            canvas.line(0, 0, 0, self.height(), colours().border)
            if readouts := self._those_that_fit():
                words, digits = self._sizes(readouts)
                top = 0.0
                for readout, height in zip(readouts, self._heights(readouts, words, digits), strict=True):
                    area = QRectF(_MARGIN, top, self.width() - 2 * _MARGIN, height)
                    paint_readout(canvas, readout, area, words, digits)
                    top += height
                    canvas.line(0, top, self.width(), top, colours().border)

    def _those_that_fit(self) -> list[Readout]:
        """A low window loses the quality, which the strip has too, and then the methods that do not lead."""
        readouts = list(self.shown.values())
        others = [each for each in reversed(readouts) if each.estimated and each.size == "small"]
        dispensable = [each for each in readouts if each.key == "quality"] + others
        for readout in dispensable:
            least = sum(each.words_height + _SMALLEST_DIGITS * each.digits_height for each in readouts)
            if least > self.height():
                readouts.remove(readout)
        return readouts

    def _sizes(self, readouts: list[Readout]) -> tuple[float, float]:
        """Of words and of digits, against the usual. Both grow on a large screen."""
        words_height = sum(each.words_height for each in readouts)
        digits_height = sum(each.digits_height for each in readouts)
        scale = min(self.width() / WIDTH, self.height() / (words_height + digits_height))
        if scale >= 1:
            return scale, scale
        return 1.0, max((self.height() - words_height) / digits_height, 0.4)

    def _heights(self, readouts: list[Readout], words: float, digits: float) -> list[float]:
        """Room that is left over goes to the readouts with digits."""
        needed = [words * each.words_height + digits * each.digits_height for each in readouts]
        spare = max(self.height() - sum(needed), 0) / sum(each.size != "line" for each in readouts)
        return [
            height if readout.size == "line" else height + spare
            for readout, height in zip(readouts, needed, strict=True)
        ]

    def _read(self) -> None:
        shown = {readout.key: readout for readout in Readouts(self._state, self._saturation).all()}
        if shown != self.shown:
            self.shown = shown
            lines = (
                f"{r.title} {r.unit} {r.value} {r.mean} {r.note} {r.chance or ''}" for r in shown.values()
            )
            self.setAccessibleDescription(". ".join(lines))
            self.update()
