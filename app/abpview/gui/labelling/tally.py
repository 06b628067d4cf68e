"""Counts, class balance, pace and the rater's target, on one line."""

import math
from contextlib import suppress

from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QPaintEvent
from PyQt6.QtWidgets import QInputDialog, QWidget

from abpview.base.errors import StoreError
from abpview.gui.labelling.labeller import Labeller
from abpview.gui.labelling.plot import verdict_colour
from abpview.gui.plots.canvas import NORMAL, elided, painting
from abpview.gui.theme import colours
from abpview.gui.training.widgets import button, row
from abpview.labelling.labels import DECIDED, Verdict
from abpview.userdata.settings import read_setting, write_setting

_TARGETS = "labelling.targets"
_LARGEST_TARGET = 100_000
_QUESTION = "Windows to label valid or invalid, counting those already done (0 for no target):"


class LabelCounts(QWidget):
    def __init__(self, labeller: Labeller) -> None:
        super().__init__()
        self._labeller = labeller
        kept: dict[str, object] = read_setting(_TARGETS, {})
        self._targets = {
            rater: count for rater, count in kept.items() if isinstance(count, int) and count > 0
        }
        self.target_button = button("Target…", self.ask_target, "A number of labels to work toward")
        layout = row(None, self.target_button)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.setMinimumHeight(28)
        labeller.changed.connect(self.update)

    @property
    def target(self) -> int:
        """0 if this rater has none."""
        return self._targets.get(self._labeller.rater_progress.rater, 0)

    def ask_target(self) -> QInputDialog:
        dialog = QInputDialog(self)
        dialog.setWindowTitle("Target")
        dialog.setLabelText(_QUESTION)
        dialog.setIntRange(0, _LARGEST_TARGET)
        dialog.setIntStep(50)
        dialog.setIntValue(self.target or (self._labeller.rater_progress.decided // 200 + 1) * 200)
        dialog.intValueSelected.connect(self._set_target)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()
        return dialog

    def text(self) -> str:
        progress = self._labeller.rater_progress
        parts = [self._toward_target()] if self.target else []
        for verdict in Verdict:
            count = progress.counts[verdict]
            share = f" ({count / progress.decided:.0%})" if progress.decided and verdict in DECIDED else ""
            parts.append(f"{count} {verdict}{share}")
        if pace := progress.per_minute:
            parts.append(f"{pace:.0f} a minute")
        return " · ".join(parts)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        progress = self._labeller.rater_progress
        shown = DECIDED if self.target else tuple(Verdict)
        whole = max(self.target, sum(progress.counts[verdict] for verdict in shown), 1)
        room = self.target_button.x() - 12
        with painting(self) as canvas:
            canvas.fill(QRectF(0, 0, room, 5), colours().border)
            left = 0.0
            for verdict in shown:
                width = room * progress.counts[verdict] / whole
                canvas.fill(QRectF(left, 0, width, 5), verdict_colour(verdict))
                left += width
            canvas.text(0, 18, elided(self.text(), room, NORMAL), colours().text, NORMAL)

    def _toward_target(self) -> str:
        progress = self._labeller.rater_progress
        done, left = f"{progress.decided} of {self.target}", self.target - progress.decided
        if left <= 0:
            return f"{done}: target reached"
        pace = progress.per_minute
        return f"{done}, about {math.ceil(left / pace)} min to go" if pace else done

    def _set_target(self, count: int) -> None:
        self._targets[self._labeller.rater_progress.rater] = count
        with suppress(StoreError):  # The target still holds until the window closes.
            write_setting(_TARGETS, self._targets)
        self.update()
