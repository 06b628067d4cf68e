"""Writing, finding and changing the notes of the open record."""

from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QLineEdit, QWidget

from abpview.base.timetext import duration_text
from abpview.gui.review.panels.entries import Entry, EntryList
from abpview.gui.review.panels.note_editor import NoteEditor
from abpview.gui.review.panels.panel import Panel, button, plain_label
from abpview.gui.state.history import Change
from abpview.gui.state.review import ReviewState
from abpview.gui.state.timeline import Mark
from abpview.gui.workers import Task
from abpview.review.notes import Note, Notebook, in_time_order, search_notes
from abpview.userdata.user import set_user_name, user_name

_Place = tuple[float, float | None]
_DETAIL_LINES, _DETAIL_LETTERS = 8, 220
_STRIP_CAPTION = "Strip for the report"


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
        self._reading = Task(self)
        self._reading.finished.connect(self._loaded)
        self._reading.failed.connect(self.show_problem)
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
        self.details, self.heading = plain_label(), plain_label("muted")
        self.details.setMaximumHeight(_DETAIL_LINES * self.fontMetrics().lineSpacing())
        self.details.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.editor = NoteEditor()
        self.author = QLineEdit(user_name())
        self.author.setPlaceholderText("Your name")
        self.author.setToolTip("The author of the notes that you write")
        self.save_button = button("Save note", "Save the note (Enter)", self._save)
        self.column.addWidget(self.query)
        self.column.addWidget(self.list, stretch=1)
        self.column.addWidget(self.details)
        self.add_row(self.edit_button, self.delete_button)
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

    def add_strip(self) -> None:
        """Put the selection, or else the stretch in view, in the report."""
        book, timeline = self._book, self.state.timeline
        if book is None:
            return
        in_view = (timeline.start_s, min(timeline.stop_s, timeline.duration_s))
        start_s, stop_s = self.state.selection.range_s or in_view

        def store() -> None:
            strip = book.add(_STRIP_CAPTION, user_name(), start_s, stop_s, strip=True)
            self._done(book, None, strip, "the strip")

        if self.attempt(store):
            when = self._when(start_s, stop_s)
            self.message.emit(f"The report will draw {when}. Edit its caption under Notes.")

    def search(self) -> None:
        self.query.setFocus()
        self.query.selectAll()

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
            self._draft_book = self._draft_book or (self._book if self._draft else None)
            self._book, self._identity, self.notes = Notebook.of(record), record.identity, []
            self._save()  # To the record that it was typed for.
            if not self._draft:
                self._editing, self._place = None, None
            self.query.clear()
        self._reload()

    def _reload(self) -> None:
        if self._book:
            self._reading.start(self._book.notes)
        self._show(self.notes)

    def _loaded(self, notes: list[Note]) -> None:
        if not self._draft:  # Otherwise the problem may be that of saving it.
            self.problem.hide()
        self._show(notes)

    def _show(self, notes: list[Note]) -> None:
        self.notes = notes
        marks = [Mark(note.start_s, note.end_s or note.start_s, note.text[:200]) for note in notes]
        self.state.marks.show("notes", marks)
        self._fill()

    def _fill(self) -> None:
        was = self.list.current
        if not self._book:
            empty = "Open a record to write notes on it."
        elif self._reading.running:
            empty = "Reading the notes…"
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
            return

        def store() -> None:
            note = book.edit(editing, text, author) if editing else book.add(text, author, *place)
            self._done(book, editing, note, "the change to the note" if editing else "the note")

        if self.attempt(store):
            where = "to its own record" if self._draft_book else f"at {self._when(*place)}"
            self.message.emit(f"Note saved {where}.")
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
        if book and note and self.attempt(lambda: book.exchange(note, None)):
            self._done(book, note, None, "deleting the note")
            self.message.emit("Note deleted. Undo brings it back.")

    def _done(self, book: Notebook, old: Note | None, new: Note | None, what: str) -> None:
        """Show a change that is stored, and let Undo take it back, if it is to the open record."""
        note = new or old
        if book is self._book and note:
            text = f"{what} at {self._when(note.start_s, note.end_s)}"
            undo, redo = partial(self._exchange, book, new, old), partial(self._exchange, book, old, new)
            self.state.history.push(Change(text, undo, redo))
            self._show_change(old, new)

    def _exchange(self, book: Notebook, old: Note | None, new: Note | None) -> None:
        book.exchange(old, new)
        self._show_change(old, new)

    def _show_change(self, old: Note | None, new: Note | None) -> None:
        kept = [note for note in self.notes if old is None or note.id != old.id]
        self.notes = in_time_order([*kept, new] if new else kept)
        if self._editing not in self.notes:
            self._editing = None  # What is typed becomes a new note in the same place.
        self._reload()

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
        detail = f"{self._when(note.start_s, note.end_s)} · {note.author}"
        if note.strip:
            return Entry(note.text, f"{detail} · drawn in the report", "▤", "accent")
        return Entry(note.text, detail, "✎", "accent")

    def _when(self, start_s: float, end_s: float | None) -> str:
        """A note on the whole stay may begin before the open segment does."""
        start_s = max(start_s, 0)
        start = self.state.time_text(start_s)
        return start if end_s is None else f"{start} for {duration_text(end_s - start_s)}"
