"""Counts, class balance and pace, on one line."""

from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QPaintEvent
from PyQt6.QtWidgets import QWidget

from abpview.gui.labelling.labeller import Labeller
from abpview.gui.labelling.plot import verdict_colour
from abpview.gui.plots.canvas import NORMAL, elided, painting
from abpview.gui.theme import colours
from abpview.labelling.labels import DECIDED, Verdict


class LabelCounts(QWidget):
    def __init__(self, labeller: Labeller) -> None:
        super().__init__()
        self._labeller = labeller
        self.setFixedHeight(28)
        labeller.changed.connect(self.update)

    def text(self) -> str:
        rater_progress = self._labeller.rater_progress
        counts, pace = rater_progress.counts, rater_progress.per_minute
        decided = sum(counts[verdict] for verdict in DECIDED)
        parts = [
            f"{counts[verdict]} {verdict}"
            + (f" ({counts[verdict] / decided:.0%})" if decided and verdict in DECIDED else "")
            for verdict in Verdict
        ]
        return " · ".join([*parts, f"{pace:.0f} a minute"] if pace else parts)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        counts = self._labeller.rater_progress.counts
        with painting(self) as canvas:
            canvas.fill(QRectF(0, 0, self.width(), 5), colours().border)
            left = 0.0
            for verdict in Verdict:
                width = self.width() * counts[verdict] / max(counts.total(), 1)
                canvas.fill(QRectF(left, 0, width, 5), verdict_colour(verdict))
                left += width
            canvas.text(0, 18, elided(self.text(), self.width(), NORMAL), colours().text, NORMAL)
