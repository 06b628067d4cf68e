"""The boxes that set what counts as an episode."""

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QFormLayout, QSpinBox, QWidget

from abpview.review.limits import RANGES, EventLimits

_FIELDS = {
    "low_mean": ("Mean under", "mmHg", "Hypotension"),
    "high_systolic": ("Systolic over", "mmHg", "Hypertension"),
    "disagreement": (
        "Error over",
        "mmHg",
        "Disagreement between the estimate's and the line's mean pressure",
    ),
    "least_s": ("For at least", "s", "How long any of the three above must last"),
    "low_rate": ("Rate under", "/min", "Bradycardia"),
    "high_rate": ("Rate over", "/min", "Tachycardia"),
    "pause_s": ("No pulse for", "s", "No heartbeat in any channel, or fibrillation"),
}


class LimitsForm(QWidget):
    changed = pyqtSignal()

    def __init__(self, limits: EventLimits) -> None:
        super().__init__()
        self.boxes: dict[str, QSpinBox] = {}
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.setVerticalSpacing(3)
        for name, (label, unit, hint) in _FIELDS.items():
            box = self.boxes[name] = QSpinBox()
            box.setRange(*RANGES[name])
            box.setValue(getattr(limits, name))
            box.setSingleStep(5 if name == "least_s" else 1)
            box.setSuffix(f" {unit}")
            box.setToolTip(hint)
            box.setKeyboardTracking(False)
            box.valueChanged.connect(self.changed)
            form.addRow(label, box)

    @property
    def limits(self) -> EventLimits:
        return EventLimits(**{name: box.value() for name, box in self.boxes.items()})
