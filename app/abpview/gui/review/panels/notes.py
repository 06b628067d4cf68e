"""Writing, finding and changing the notes of the open record."""

from collections.abc import Callable

from PyQt6.QtCore import QEvent, Qt, pyqtSignal
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from abpview.base.timetext import duration_text
from abpview.gui.review.panels.entries import Entry, EntryList
from abpview.gui.review.panels.panel import Panel, button, plain_label
from abpview.gui.state.review import ReviewState
from abpview.gui.state.timeline import Mark
from abpview.review.notes import Note, Notebook, search_notes
from abpview.userdata.user import set_user_name, user_name

_Place = tuple[float, float | None]
_DETAIL_LINES, _DETAIL_LETTERS = 8, 220


class _Editor(QPlainTextEdit):
    """Enter saves, Shift+Enter starts a new line, and Esc gives up."""

    accepted = pyqtSignal()
    cancelled = pyqtSignal()

    def event(self, event: QEvent | None) -> bool:
        if isinstance(event, QKeyEvent) and event.type() != QEvent.Type.KeyRelease:
            enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
            if (
                enter and not event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            ) or event.key() == Qt.Key.Key_Escape:
                event.accept()
                if event.type() == QEvent.Type.KeyPress:
                    (self.accepted if enter else self.cancelled).emit()
                return True
        return super().event(event)


class NotesPanel(Panel):
    def __init__(self, state: ReviewState, parent: QWidget | None = None) -> None:
        super().__init__(state, parent)
        self.notes: list[Note] = []
        self._book: Notebook | None = None
        self._identity = ""
        self._place: _Place | None = None
        """Where the note being typed belongs. It is fixed at the first key, since playback goes on."""
        self._editing: Note | None = None
        self._draft_book: Notebook | None = None
        """Set while a note that could not be saved belongs to a record that is no longer open."""
        self._build()
        self.query.textChanged.connect(self._fill)
        self.list.chosen.connect(self._go_to)
        self.list.doubleClicked.connect(self._edit)
        self.list.delete_pressed.connect(self._delete)
        self.list.current_changed.connect(self._refresh)
        self.editor.textChanged.connect(self._typed)
        self.editor.accepted.connect(self._save)
        self.editor.cancelled.connect(self._close_editor)
        self.author.editingFinished.connect(self._keep_author)
        state.document.opened.connect(self._open)
        state.selection.changed.connect(self._refresh)
        state.display.changed.connect(self._fill)
        self._open()

    def _build(self) -> None:
        self.query = QLineEdit()
        self.query.setPlaceholderText("Search notes")
        self.query.setClearButtonEnabled(True)
        self.list: EntryList[Note] = EntryList("Notes", self._entry)
        self.edit_button = button("Edit", "Reword the chosen note", self._edit)
        self.delete_button = button("Delete", "Delete the chosen note", self._delete)
        self.undo_button = button("Undo", "Undo the last change to the notes", self.undo)
        self.redo_button = button("Redo", "Make that change again", self.redo)
        self.details, self.heading = plain_label(), plain_label("muted")
        self.details.setMaximumHeight(_DETAIL_LINES * self.fontMetrics().lineSpacing())
        self.details.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.editor = _Editor()
        self.editor.setAccessibleName("Text of the note")
        self.editor.setPlaceholderText("Type a note, then press Enter")
        self.editor.setTabChangesFocus(True)
        self.editor.setFixedHeight(5 * self.fontMetrics().height())
        self.author = QLineEdit(user_name())
        self.author.setPlaceholderText("Your name")
        self.author.setToolTip("The author of the notes that you write")
        self.save_button = button("Save note", "Save the note (Enter)", self._save)
        self.column.addWidget(self.query)
        self.column.addWidget(self.list, stretch=1)
        self.column.addWidget(self.details)
        self.add_row(self.edit_button, self.delete_button, self.undo_button, self.redo_button)
        self.column.addWidget(self.heading)
        self.column.addWidget(self.editor)
        self.add_row(self.author, self.save_button)

    def add_note(self) -> None:
        """Start a note on the selection, or else on the playhead's moment."""
        if not self._draft:
            self._editing, self._place = None, self._here()
            self.author.setText(user_name())
        self._refresh()
        self.editor.setFocus()

    def search(self) -> None:
        self.query.setFocus()
        self.query.selectAll()

    def undo(self) -> None:
        if self._book and self._book.can_undo:
            self._change(self._book.undo, "Undid the last change to the notes.")

    def redo(self) -> None:
        if self._book and self._book.can_redo:
            self._change(self._book.redo, "Made that change to the notes again.")

    def shutdown(self) -> None:
        """Save a note that is half typed."""
        self._save()

    @property
    def _draft(self) -> str:
        return self.editor.toPlainText().strip()

    def _here(self) -> _Place:
        return self.state.selection.range_s or (self.state.timeline.playhead_s, None)

    def _open(self) -> None:
        record = self.state.document.record
        if record and record.identity != self._identity:
            self._save()  # To the record that it was typed for.
            if self._draft:
                self._draft_book = self._draft_book or self._book
            else:
                self._editing, self._place = None, None
            self._book, self._identity, self.notes = Notebook(record.identity), record.identity, []
            self.query.clear()
        self._reload()

    def _reload(self) -> None:
        def read() -> None:
            self.notes = self._book.notes() if self._book else []

        if not self.problem.isVisibleTo(self) or not self._draft:
            self.attempt(read)
        marks = [Mark(note.start_s, note.end_s or note.start_s, note.text[:200]) for note in self.notes]
        self.state.marks.show("notes", marks)
        self._fill()

    def _fill(self) -> None:
        was = self.list.current
        if not self._book:
            empty = "Open a record to write notes on it."
        elif self.notes:
            empty = "No note has those words. Clear the search to see them all."
        else:
            empty = "No notes yet. Go to a moment, or select a stretch, and type below."
        found = search_notes(self.notes, self.query.text())
        self.list.show_items(found, empty, lambda note: was is not None and note.id == was.id)

    def _refresh(self) -> None:
        book, text = self._book, self.list.current.text if self.list.current else ""
        cut = f"{text[:_DETAIL_LETTERS]}… Edit shows it all."
        self.details.setText(text if len(text) <= _DETAIL_LETTERS else cut)
        self.details.setVisible(bool(text))
        self.editor.setEnabled(book is not None)
        self.save_button.setEnabled(bool(self._draft))
        self.edit_button.setEnabled(self.list.current is not None)
        self.delete_button.setEnabled(self.list.current is not None)
        self.undo_button.setEnabled(book is not None and book.can_undo)
        self.redo_button.setEnabled(book is not None and book.can_redo)
        place = self._place or self.state.selection.range_s
        where = self._when(*place) if place else "the playhead"
        heading = f"{'Editing the' if self._editing else 'New'} note at {where}"
        self.heading.setText("Unsaved note on an earlier record" if self._draft_book else heading)

    def _typed(self) -> None:
        if self._draft_book and not self._draft:
            self._draft_book, self._editing = None, None
        if not self._editing:
            self._place = (self._place or self._here()) if self._draft else None
        self._refresh()

    def _save(self) -> None:
        book, text, editing = self._draft_book or self._book, self._draft, self._editing
        if not (book and text):
            return
        author, place = self.author.text().strip() or user_name(), self._place or self._here()
        if editing and text == editing.text:
            self._close_editor()
        elif self._change(
            lambda: book.edit(editing, text, author) if editing else book.add(text, author, *place),
            "Note saved to its own record." if self._draft_book else f"Note saved at {self._when(*place)}.",
        ):
            self.query.clear()
            self._close_editor()

    def _close_editor(self) -> None:
        """Empty the editor, and give the keys back to the window."""
        self._editing, self._place = None, None
        self.editor.clear()
        self.editor.clearFocus()
        self._refresh()

    def _edit(self) -> None:
        note = self.list.current
        self._save()
        if note and not self._draft:
            self._editing = next((each for each in self.notes if each.id == note.id), note)
            self._place = (note.start_s, note.end_s)
            self.editor.clear()
            self.editor.insertPlainText(self._editing.text)
            self.editor.setFocus()

    def _delete(self) -> None:
        book, note = self._book, self.list.current
        if book and note:
            self._change(lambda: book.remove(note), "Note deleted. Undo brings it back.")

    def _change(self, action: Callable[[], object], done: str) -> bool:
        if not self.attempt(action):
            return False
        self._reload()
        if self._editing not in self.notes:
            self._editing = None  # What is typed becomes a new note in the same place.
        self.message.emit(done)
        return True

    def _keep_author(self) -> None:
        name = self.author.text().strip()
        if name and name != user_name():
            self.attempt(lambda: set_user_name(name))

    def _go_to(self, note: Note) -> None:
        if note.end_s is None:
            self.state.timeline.seek(note.start_s)
        else:
            self.state.timeline.show_range(note.start_s, note.end_s)

    def _entry(self, note: Note) -> Entry:
        return Entry(note.text, f"{self._when(note.start_s, note.end_s)} · {note.author}", "✎", "accent")

    def _when(self, start_s: float, end_s: float | None) -> str:
        start = self.state.time_text(start_s)
        return start if end_s is None else f"{start} for {duration_text(end_s - start_s)}"
