"""The row of choices above the picture: who labels, which records, and in what order."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QComboBox, QFileDialog, QHBoxLayout, QInputDialog, QLabel, QWidget

from abpview.base.errors import StoreError
from abpview.gui.labelling.plan import LabellingPlan, Order
from abpview.labelling.labels import SETTLED, rater_name
from abpview.records.record import Record
from abpview.userdata.settings import read_setting, write_setting
from abpview.userdata.user import set_user_name, user_name

_ASK = object()
"""Stands in a list for the entry that opens a dialog."""
_FOLDER, _ORDER, _OTHER = "labelling.folder", "labelling.order", "labelling.other"


class QueueBar(QWidget):
    """Its choices are remembered, so that the next start resumes the same queue."""

    chosen = pyqtSignal()
    refused = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.rater_box, self.source_box, self.order_box = QComboBox(), QComboBox(), QComboBox()
        self._rater = user_name()
        self._raters: Sequence[str] = ()
        self._record: Record | None = None
        remembered = read_setting(_FOLDER, "")
        self._folder = Path(remembered) if remembered and Path(remembered).is_dir() else None
        self._order = Order.__members__.get(read_setting(_ORDER, ""), Order.RANDOM)
        self._others: tuple[str, ...] = (
            (read_setting(_OTHER, ""),) if self._order is Order.OTHER_RATER else ()
        )
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for title, box, pick, stretch in (
            ("Rater", self.rater_box, self._pick_rater, 2),
            ("From", self.source_box, self._pick_source, 3),
            ("Queue", self.order_box, self._pick_order, 3),
        ):
            box.setAccessibleName(title)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(3 * stretch)
            box.activated.connect(lambda index, box=box, pick=pick: pick(box.itemData(index)))
            layout.addWidget(QLabel(title))
            layout.addWidget(box, stretch)
        self._fill()

    @property
    def plan(self) -> LabellingPlan:
        return LabellingPlan(self._rater, self._folder or self._record, self._order, self._others)

    def set_record(self, record: Record | None) -> None:
        self._record = record
        self._fill()

    def set_raters(self, raters: Sequence[str]) -> None:
        self._raters = raters
        self._fill()

    def choose_rater(self, typed: str) -> None:
        try:
            name = rater_name(typed)
            if name == SETTLED:
                raise StoreError(f"The name {SETTLED} is kept for settled disagreements.")
        except StoreError as error:
            self._fill()
            self.refused.emit(str(error))
            return
        self._rater = next((known for known in self._raters if known.casefold() == name.casefold()), name)
        if self._order is Order.OTHER_RATER and self._others == (self._rater,):
            self._order, self._others = Order.RANDOM, ()
        self._announce()

    def choose_folder(self, folder: Path | None) -> None:
        """None goes back to the open record."""
        self._folder = folder
        self._announce()

    def choose_order(self, order: Order, *others: str) -> None:
        self._order, self._others = order, others
        self._announce()

    def _pick_rater(self, choice: object) -> None:
        if choice is _ASK:
            typed, accepted = QInputDialog.getText(self, "New rater", "Name:")
            choice = typed if accepted else self._rater
        self.choose_rater(str(choice))

    def _pick_source(self, choice: object) -> None:
        if choice is _ASK:
            picked = QFileDialog.getExistingDirectory(
                self, "Folder of records to label", str(self._folder or "")
            )
            choice = Path(picked) if picked else self._folder
        self.choose_folder(choice if isinstance(choice, Path) else None)

    def _pick_order(self, choice: tuple[Order, tuple[str, ...]]) -> None:
        self.choose_order(choice[0], *choice[1])

    def _announce(self) -> None:
        with suppress(StoreError):  # Labelling goes on even if the choices cannot be remembered.
            set_user_name(self._rater)
            write_setting(_FOLDER, self._folder and str(self._folder))
            if self._order is not Order.DISAGREEMENTS:
                write_setting(_ORDER, self._order.name)
                write_setting(_OTHER, next(iter(self._others), None))
        self._fill()
        self.chosen.emit()

    def _fill(self) -> None:
        raters = sorted({self._rater, *self._raters}, key=str.casefold)
        _offer(self.rater_box, [*((name, name) for name in raters), ("New rater…", _ASK)], self._rater)
        record = self._record
        sources: list[tuple[str, object]] = [(f"Record {record.name}" if record else "No record open", None)]
        beside = record.path.absolute().parent if record and record.path else None
        sources += [(f"Folder {path.name}", path) for path in dict.fromkeys((self._folder, beside)) if path]
        _offer(self.source_box, [*sources, ("Choose a folder…", _ASK)], self._folder)
        orders: list[tuple[Order, tuple[str, ...]]] = [
            (order, ()) for order in Order if "{" not in order.value
        ]
        orders += [(Order.OTHER_RATER, (name,)) for name in raters if name != self._rater]
        current = (self._order, self._others)
        entries = [
            (order.value.format(*names), (order, names)) for order, names in dict.fromkeys([*orders, current])
        ]
        _offer(self.order_box, entries, current)


def _offer(box: QComboBox, entries: Sequence[tuple[str, object]], current: object) -> None:
    box.clear()
    for text, value in entries:
        box.addItem(text, value)
    box.setCurrentIndex([value for _, value in entries].index(current))
