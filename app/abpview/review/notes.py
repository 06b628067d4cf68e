"""Notes on a moment or a stretch of a record, kept in the user's database."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime

from abpview.base.errors import StoreError
from abpview.userdata.database import Database, timestamp


@dataclass(frozen=True)
class Note:
    id: int | None
    """None until it is stored."""
    start_s: float
    end_s: float | None
    """None for a note on a moment."""
    author: str
    text: str
    written_at: datetime


_Change = tuple[Note | None, Note | None]
"""A note before and after; None where it does not exist."""


class Notebook:
    """One record's notes. A change is on the disk when its call returns, and can be undone."""

    def __init__(self, record_identity: str) -> None:
        self._record = record_identity
        self._database = Database()
        self._done: list[_Change] = []
        self._undone: list[_Change] = []

    @property
    def can_undo(self) -> bool:
        return bool(self._done)

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def notes(self) -> list[Note]:
        """In time order."""
        with self._database.reading() as connection:
            rows = connection.execute(
                "SELECT id, start_s, end_s, author, text, written_at FROM notes"
                " WHERE record = ? ORDER BY start_s, id",
                (self._record,),
            ).fetchall()
        return [Note(**{**row, "written_at": datetime.fromisoformat(row["written_at"])}) for row in rows]

    def add(self, text: str, author: str, start_s: float, end_s: float | None = None) -> Note:
        return self._write(None, Note(None, start_s, end_s, author, text, datetime.now().astimezone()))

    def edit(self, note: Note, text: str, author: str) -> Note:
        """Reword a note. It then carries the name of whoever did so, since the words are theirs."""
        changed = replace(note, text=text, author=author, written_at=datetime.now().astimezone())
        return self._write(note, changed)

    def remove(self, note: Note) -> None:
        self._store(note, None)
        self._remember(note, None)

    def undo(self) -> None:
        if self._done:
            before, after = self._done[-1]
            self._store(after, before)
            self._undone.append(self._done.pop())

    def redo(self) -> None:
        if self._undone:
            self._store(*self._undone[-1])
            self._done.append(self._undone.pop())

    def _write(self, before: Note | None, after: Note) -> Note:
        if not after.text.strip():
            raise StoreError("A note needs some text.")
        stored = replace(after, id=self._store(before, after))
        self._remember(before, stored)
        return stored

    def _remember(self, before: Note | None, after: Note | None) -> None:
        self._done.append((before, after))
        self._undone.clear()

    def _store(self, old: Note | None, new: Note | None) -> int | None:
        """Put `new` in the place of `old`, and give its id."""
        with self._database.writing() as connection:
            if old:
                gone = connection.execute("DELETE FROM notes WHERE id = ? AND text = ?", (old.id, old.text))
                if not gone.rowcount:
                    raise StoreError("This note was changed in another window, so it was left as it is.")
            if new is None:
                return None
            when = timestamp(new.written_at)
            return connection.execute(
                "INSERT INTO notes (id, record, start_s, end_s, author, text, written_at)"
                " VALUES (?, ?, ?, ?, ?, ?, ?)",
                (new.id, self._record, new.start_s, new.end_s, new.author, new.text, when),
            ).lastrowid


def search_notes(notes: Iterable[Note], query: str) -> list[Note]:
    """The notes whose text or author holds every word of `query`, in any case."""
    words = query.casefold().split()
    return [note for note in notes if all(word in f"{note.text} {note.author}".casefold() for word in words)]
