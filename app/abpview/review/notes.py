"""Notes on a moment or a stretch of a record, kept in the user's database."""

import math
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from abpview.base.errors import StoreError
from abpview.records.record import Record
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
    record: str
    """The identity of the record that it was made on: the open one, a segment of it, or its whole."""
    offset_s: float = 0.0
    """Where that record starts in the open one. The note's own times already include it."""
    strip: bool = False
    """The report draws the signals of its stretch, with the text as their caption."""


class Notebook:
    """One record's notes, for any thread. A change is on the disk when its call returns."""

    def __init__(self, record_identity: str, path: Path | None = None, duration_s: float = math.inf) -> None:
        """With the record's `path`, it also holds the notes made on its segments, or on its whole."""
        self._record, self._path, self._duration_s = record_identity, path, duration_s
        self._database = Database()

    @classmethod
    def of(cls, record: Record) -> "Notebook":
        return cls(record.identity, record.path, record.duration_s)

    def notes(self) -> list[Note]:
        """In time order."""
        with self._database.reading() as connection:
            noted = {row["record"] for row in connection.execute("SELECT DISTINCT record FROM notes")}
        offsets_s = {self._record: 0.0}
        if self._path and noted - {self._record}:
            from abpview.records.formats.wfdb.relatives import related_records

            offsets_s = related_records(self._path) | offsets_s
        notes = []
        with self._database.reading() as connection:
            for record in noted & offsets_s.keys():
                rows = connection.execute("SELECT * FROM notes WHERE record = ?", (record,))
                notes += [_note_of(row, offsets_s[record]) for row in rows]
        return in_time_order(filter(self._belongs, notes))

    def add(
        self, text: str, author: str, start_s: float, end_s: float | None = None, strip: bool = False
    ) -> Note:
        note = Note(None, start_s, end_s, author, text, _now(), self._record, strip=strip)
        return replace(note, id=self.exchange(None, note))

    def edit(self, note: Note, text: str, author: str) -> Note:
        """Reword a note. It then carries the name of whoever did so, since the words are theirs."""
        changed = replace(note, text=text, author=author, written_at=_now())
        self.exchange(note, changed)
        return changed

    def exchange(self, old: Note | None, new: Note | None) -> int | None:
        """Put `new` in the place of `old`, and give its id. The opposite call undoes it."""
        if new and not new.text.strip():
            raise StoreError("A note needs some text.")
        with self._database.writing() as connection:
            if old:
                gone = connection.execute("DELETE FROM notes WHERE id = ? AND text = ?", (old.id, old.text))
                if not gone.rowcount:
                    raise StoreError("This note was changed in another window, so it was left as it is.")
            if new is None:
                return None
            start_s = new.start_s - new.offset_s
            end_s = None if new.end_s is None else new.end_s - new.offset_s
            return connection.execute(
                "INSERT INTO notes (id, record, start_s, end_s, author, text, written_at, strip)"
                " VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                (
                    new.id,
                    new.record,
                    start_s,
                    end_s,
                    new.author,
                    new.text,
                    timestamp(new.written_at),
                    new.strip,
                ),
            ).lastrowid

    def _belongs(self, note: Note) -> bool:
        """A segment shows only those notes of its whole that touch it."""
        end_s = note.start_s if note.end_s is None else note.end_s
        return note.record == self._record or (end_s >= 0 and note.start_s <= self._duration_s)


def in_time_order(notes: Iterable[Note]) -> list[Note]:
    return sorted(notes, key=lambda note: (note.start_s, note.id))


def search_notes(notes: Iterable[Note], query: str) -> list[Note]:
    """The notes whose text or author holds every word of `query`, in any case."""
    words = query.casefold().split()
    return [note for note in notes if all(word in f"{note.text} {note.author}".casefold() for word in words)]


def _now() -> datetime:
    return datetime.now().astimezone()


def _note_of(row: sqlite3.Row, offset_s: float) -> Note:
    return Note(
        id=row["id"],
        start_s=row["start_s"] + offset_s,
        end_s=None if row["end_s"] is None else row["end_s"] + offset_s,
        author=row["author"],
        text=row["text"],
        written_at=datetime.fromisoformat(row["written_at"]),
        record=row["record"],
        offset_s=offset_s,
        strip=bool(row["strip"]),
    )
