"""The least PPG quality that still gets an estimate."""

import numpy as np
from PyQt6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QDoubleSpinBox, QFormLayout, QLabel, QWidget

from abpview.gui.state.review import ReviewState
from abpview.quality.scoring import load_scorer


class ThresholdDialog(QDialog):
    def __init__(self, state: ReviewState, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Quality threshold")
        self._state = state
        self._own, chosen = load_scorer().threshold, state.document.settings.quality_threshold
        self.use_own = QCheckBox(f"Use the quality model's own threshold, {self._own:.2f}")
        self.use_own.setChecked(chosen is None)
        self.threshold, self.effect = QDoubleSpinBox(), QLabel()
        self.threshold.setRange(0, 1)
        self.threshold.setSingleStep(0.05)
        self.threshold.setValue(self._own if chosen is None else chosen)
        self.effect.setProperty("role", "muted")
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        form = QFormLayout(self)
        form.addRow(self.use_own)
        form.addRow("&Withhold estimates where quality is under", self.threshold)
        form.addRow(self.effect)
        form.addRow(buttons)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(lambda: state.document.configure(quality_threshold=self._chosen))
        self.use_own.toggled.connect(self._preview)
        self.threshold.valueChanged.connect(self._preview)
        self._preview()

    @property
    def _chosen(self) -> float | None:
        return None if self.use_own.isChecked() else self.threshold.value()

    def _preview(self) -> None:
        self.threshold.setEnabled(self._chosen is not None)
        scores = self._state.results.trends.quality
        scores = scores[np.isfinite(scores)]
        share = np.mean(scores < (self._own if self._chosen is None else self._chosen)) if len(scores) else 0
        self.effect.setText(f"{share:.0%} of this record's PPG, as far as it is analysed, is under that.")
