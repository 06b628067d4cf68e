"""A new quality model beside the one in use, on the same held-out windows."""

import numpy as np
from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QPaintEvent
from PyQt6.QtWidgets import QGridLayout, QWidget

from abpview.gui.plots.canvas import NORMAL, painting
from abpview.gui.theme import colours, tinted
from abpview.gui.training.chart import LineChart, LineSeries
from abpview.training.quality.performance import Performance


class QualityComparison(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.precision_recall = LineChart("Precision", "recall", shares=True)
        self.roc = LineChart("ROC: recall", "invalid accepted", shares=True)
        self.matrices = Confusion("New model", main=True), Confusion("In use (dashed)", main=False)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for index, widget in enumerate((self.precision_recall, self.roc, *self.matrices)):
            layout.addWidget(widget, *divmod(index, 2))
        layout.setRowStretch(0, 1)

    def compare(self, new: Performance, in_use: Performance | None) -> None:
        models = [(model, model is new) for model in (new, in_use) if model]
        self.precision_recall.show_curves([_precision_recall(*model) for model in models])
        self.roc.show_curves([_roc(*model) for model in models])
        for matrix, model in zip(self.matrices, (new, in_use), strict=True):
            matrix.performance = model
            matrix.update()


def _precision_recall(model: Performance, main: bool) -> LineSeries:
    return LineSeries("", model.curves.recall, model.curves.precision, main, (model.recall, model.precision))


def _roc(model: Performance, main: bool) -> LineSeries:
    x, y = np.r_[0, model.curves.false_acceptance], np.r_[0, model.curves.recall]
    return LineSeries("", x, y, main, (model.false_acceptance, model.recall))


class Confusion(QWidget):
    """A confusion matrix, with the figures that follow from it."""

    def __init__(self, title: str, main: bool) -> None:
        super().__init__()
        self.performance: Performance | None = None
        self._title, self._main = title, main
        self.setFixedHeight(152)
        self.setAccessibleName(f"Confusion matrix: {title}")

    def paintEvent(self, event: QPaintEvent | None) -> None:
        c, model = colours(), self.performance
        left, width = 48, (self.width() - 54) / 2
        with painting(self) as canvas:
            canvas.fill(QRectF(self.rect()), c.canvas)
            canvas.text(6, 11, self._title, c.accent if self._main else c.muted, bold=True)
            if model is None:
                canvas.text(6, 32, "cannot be loaded", c.muted)
                return
            counts = (
                (model.valid_accepted, model.valid_rejected),
                (model.invalid_accepted, model.invalid_rejected),
            )
            for line, (label, outcome) in enumerate((("valid", "accepted"), ("invalid", "rejected"))):
                canvas.text(left + (line + 0.5) * width, 28, outcome, c.muted, align="centre")
                canvas.text(6, 48 + 24 * line, label, c.muted)
                for column, count in enumerate(counts[line]):
                    cell = QRectF(left + column * width, 37 + 24 * line, width - 2, 22)
                    strength = 0.08 + 0.35 * count / sum(counts[line])
                    canvas.fill(cell, tinted(c.good if line == column else c.bad, strength))
                    canvas.text(
                        cell.center().x(), cell.center().y(), str(count), c.text, NORMAL, align="centre"
                    )
            figures = {"AUC": model.curves.auc, "Precision": model.precision, "Recall": model.recall}
            for line, (name, value) in enumerate((figures | {"Threshold": model.threshold}).items()):
                canvas.text(6, 96 + 15 * line, name, c.muted)
                text = "–" if np.isnan(value) else f"{value:.3f}"
                canvas.text(self.width() - 8, 96 + 15 * line, text, c.text, align="right")
