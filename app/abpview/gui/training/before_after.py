"""A fine-tuned V-Net beside the model it started from and the held cuff, on the same patients."""

from PyQt6.QtWidgets import QVBoxLayout, QWidget

from abpview.gui.training.widgets import Remark, RowTable
from abpview.models.card import Card

_PRESSURES = ("systolic", "diastolic", "mean")
_FEW_PATIENTS = 5


class BeforeAfter(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.about, self.verdict = Remark(), Remark()
        self.table = RowTable(("", *(name.capitalize() for name in _PRESSURES)))
        self.table.setFixedHeight(122)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.about, self.table, self.verdict):
            layout.addWidget(widget)

    def show_card(self, card: Card) -> None:
        figures, patients = card.figures, card.training["validation"]["subjects"]
        if "mae" not in figures or "mae" not in figures["before"]:
            self.about.say("")
            self.table.show_rows([])
            self.verdict.say(
                "No beat of the held-out patients could be scored: this model is untested.", "error"
            )
            return
        before, after, cuff = figures["before"]["mae"], figures["mae"], figures["held_cuff_mae"]
        self.about.say(
            f"Mean absolute error in mmHg, on {figures['beats']:,} beats of {patients} held-out patient(s), "
            "with cuff readings derived from the arterial line every 5 minutes."
        )
        rows = {"Before": before, "After": after, "Hold the last cuff": cuff}
        self.table.show_rows([(title, *(f"{mae[p]:.2f}" for p in _PRESSURES)) for title, mae in rows.items()])
        doubts = []
        if sum(after.values()) >= sum(before.values()):
            doubts.append("Fine-tuning did not lower the error.")
        if worse := [name for name in _PRESSURES if after[name] > cuff[name]]:
            doubts.append(f"Holding the last cuff reading is more accurate for: {', '.join(worse)}.")
        if patients < _FEW_PATIENTS:
            doubts.append("So few held-out patients say little about the next one.")
        good = (
            "The error fell, and is no higher than the held cuff's. These patients also chose the epoch, "
            "so confirm the gain on others in the Cohort view."
        )
        self.verdict.say(" ".join(doubts) or good, "warning" if doubts else "muted")
