"""The keys of the Label view, and the row of buttons that do the same."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtCore import QEvent
from PyQt6.QtGui import QKeyEvent, QKeySequence
from PyQt6.QtWidgets import QWidget

from abpview.gui.labelling.labeller import PAGE, Labeller
from abpview.gui.labelling.plot import COLUMNS, LabelPlot
from abpview.gui.training.widgets import button, menu_button, row
from abpview.labelling.labels import Flaw, Verdict

KEYS = (
    ("V, I, U, S", "Valid, invalid, unsure or skip, and go on (also 1 to 4)"),
    ("M, F, C, W, O", "Invalid for a reason: motion, flat, clipped, weak, other (also 5 to 9)"),
    ("Left, Right", "Back to an earlier window, and forward again"),
    ("Ctrl+Z, Ctrl+Y", "Undo and redo"),
    ("G", "A grid of windows, or one at a time"),
    ("Enter", "Grid: the rest of the page is valid"),
    ("Shift+Enter", "Grid: the rest of the page is invalid"),
    ("H", "Hints: what the model and other raters say"),
)
_ANSWERS = {
    Verdict.VALID: ("Valid", "V", "1"),
    Verdict.INVALID: ("Invalid", "I", "2"),
    Verdict.UNSURE: ("Unsure", "U", "3"),
    Verdict.SKIPPED: ("Skip", "S", "4"),
}
_FLAW_KEYS = {
    Flaw.MOTION: ("M", "5"),
    Flaw.FLAT: ("F", "6"),
    Flaw.CLIPPED: ("C", "7"),
    Flaw.WEAK: ("W", "8"),
    Flaw.OTHER: ("O", "9"),
}
_REPEATING = ("Left", "Right", "Up", "Down")
"""Only these act again while held down: a stuck key must not label windows that nobody saw."""


class LabelControls(QWidget):
    def __init__(self, labeller: Labeller, plot: LabelPlot) -> None:
        super().__init__()
        self._labeller, self._plot = labeller, plot
        self._build_buttons()
        self._keys = self._key_table()
        valid, invalid, *undecided = self.answer_buttons.values()
        answers = valid, invalid, self.reason_button, *undecided, self.page_button
        others = self.grid_button, self.hints_button, self.back_button, self.undo_button, self.redo_button
        layout = row(*answers, None, *others)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        labeller.changed.connect(self._refresh)
        labeller.history.changed.connect(self._refresh)
        self._refresh()

    def take(self, event: QKeyEvent) -> bool:
        """Act on a key, and say whether it is one of ours."""
        name = QKeySequence(event.keyCombination()).toString().replace("Num+", "")
        if name not in self._keys:
            return False
        if event.type() == QEvent.Type.KeyPress and (name in _REPEATING or not event.isAutoRepeat()):
            self._keys[name]()
        # Accepting the shortcut override too keeps the window's own shortcuts from taking the key.
        event.accept()
        return True

    def _key_table(self) -> dict[str, Callable[[], object]]:
        labeller = self._labeller
        keys: dict[str, Callable[[], object]] = {
            "Left": partial(labeller.move, -1),
            "Backspace": partial(labeller.move, -1),
            "Right": partial(labeller.move, 1),
            "Up": lambda: labeller.move(-COLUMNS * self._plot.grid),
            "Down": lambda: labeller.move(COLUMNS * self._plot.grid),
            "PgUp": partial(labeller.move, -PAGE),
            "PgDown": partial(labeller.move, PAGE),
            "Ctrl+Z": labeller.history.undo,
            "Ctrl+Y": labeller.history.redo,
            "Ctrl+Shift+Z": labeller.history.redo,
            "G": self.grid_button.click,
            "H": self.hints_button.click,
        }
        for enter in ("Return", "Enter"):
            keys[enter] = partial(self._finish_page, Verdict.VALID)
            keys[f"Shift+{enter}"] = partial(self._finish_page, Verdict.INVALID)
        for verdict, (_, *names) in _ANSWERS.items():
            keys |= dict.fromkeys(names, partial(labeller.answer, verdict))
        for flaw, flaw_keys in _FLAW_KEYS.items():
            keys |= dict.fromkeys(flaw_keys, partial(labeller.answer, Verdict.INVALID, flaw))
        return keys

    def _build_buttons(self) -> None:
        labeller = self._labeller
        self.answer_buttons = {
            verdict: button(f"{title} ({key})", partial(labeller.answer, verdict))
            for verdict, (title, key, _) in _ANSWERS.items()
        }
        reasons = {
            f"{flaw.capitalize()} ({key})": partial(labeller.answer, Verdict.INVALID, flaw)
            for flaw, (key, _) in _FLAW_KEYS.items()
        }
        self.reason_button = menu_button("Invalid for", reasons, "Invalid, with the reason")
        self.page_button = button("Rest valid (Enter)", partial(self._finish_page, Verdict.VALID))
        self.back_button = button("Back", partial(labeller.move, -1), "The window before (Left)")
        self.undo_button = button("Undo", labeller.history.undo, "Ctrl+Z")
        self.redo_button = button("Redo", labeller.history.redo, "Ctrl+Y")
        self.grid_button = button("Grid", self._switch_grid, "A page of windows at a time (G)")
        self.hints_button = button(
            "Hints",
            lambda: labeller.show_hints(not labeller.hints),
            "What the model and other raters say (H)",
        )
        self.grid_button.setCheckable(True)
        self.hints_button.setCheckable(True)

    def _finish_page(self, verdict: Verdict) -> None:
        if self._plot.grid:
            self._labeller.answer_rest_of_page(verdict)

    def _switch_grid(self) -> None:
        self._plot.grid = self.grid_button.isChecked()
        self._labeller.changed.emit()

    def _refresh(self) -> None:
        labeller = self._labeller
        for answer in (*self.answer_buttons.values(), self.reason_button):
            answer.setEnabled(labeller.rater_progress.current is not None)
        self.page_button.setVisible(self._plot.grid)
        self.hints_button.setChecked(labeller.hints)
        self.back_button.setEnabled(labeller.rater_progress.position > 0)
        self.undo_button.setEnabled(labeller.history.can_undo)
        self.redo_button.setEnabled(labeller.history.can_redo)
