"""The one SQLite file that holds labels, notes and what is remembered about each record."""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path

from abpview.base.errors import StoreError
from abpview.base.folders import data_folder
from abpview.userdata import schema

_WAIT_S = 10.0
_DAMAGED = "is damaged. It was left as it is: restore it from a backup, or move it aside to start afresh"
_READ_ONLY = "is read-only. Nothing was changed: check its permissions and those of its folder"
_CAUSES = {
    sqlite3.SQLITE_FULL: "cannot grow, because the disk is full. Free some space and try again",
    sqlite3.SQLITE_IOERR: "cannot be read or written: the disk is full, failing or no longer there",
    sqlite3.SQLITE_READONLY: _READ_ONLY,
    sqlite3.SQLITE_PERM: _READ_ONLY,
    sqlite3.SQLITE_CANTOPEN: "cannot be opened: check its permissions and those of its folder",
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_NOTADB: _DAMAGED,
    sqlite3.SQLITE_BUSY: "is locked by another program. Try again in a moment",
}

_sound_at: dict[Path, tuple[int, int]] = {}
"""Each file's size and time of change when it was last known to be sound."""


def timestamp(moment: datetime | None = None) -> str:
    """A moment (now, by default) as the database writes it."""
    return (moment or datetime.now(UTC)).astimezone(UTC).isoformat(timespec="microseconds")


class Database:
    """Transactions on the user's database, from any thread and from several running copies.

    Every transaction has a connection of its own, so there is nothing to close. The journal is
    SQLite's rollback journal, since a write-ahead log is unsafe in a home folder on a network
    share. Whatever is wrong with the file is raised as a `StoreError`.
    """

    def __init__(self, path: Path | None = None) -> None:
        self.path = path or data_folder() / "abpview.sqlite"

    def reading(self) -> AbstractContextManager[sqlite3.Connection]:
        """A consistent view. It never changes the file, and one that does not exist yet reads as empty."""
        return self._transaction(write=False)

    def writing(self) -> AbstractContextManager[sqlite3.Connection]:
        """Changes that are all on the disk when the block ends, or none if it raises."""
        return self._transaction(write=True)

    @contextmanager
    def _transaction(self, write: bool) -> Iterator[sqlite3.Connection]:
        try:
            with closing(self._connect(write)) as connection:
                connection.row_factory = sqlite3.Row
                connection.execute("PRAGMA synchronous = EXTRA")
                connection.execute("PRAGMA foreign_keys = ON")
                self._begin(connection, write)
                yield connection
                connection.execute("COMMIT")
            if write:
                _sound_at[self.path] = self._state()
        except sqlite3.DatabaseError as error:
            cause = _CAUSES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
            raise self._refusal(cause or f"cannot be used: {error}") from error

    def _connect(self, write: bool) -> sqlite3.Connection:
        try:
            if write:
                self.path.parent.mkdir(parents=True, exist_ok=True)
            target = self.path if write or self.path.exists() else ":memory:"
        except OSError as error:
            raise self._refusal(f"cannot be opened: {error.strerror}") from error
        connection = sqlite3.connect(target, timeout=_WAIT_S, isolation_level=None)
        return connection if write else _up_to_date_or_copied(connection)

    def _begin(self, connection: sqlite3.Connection, write: bool) -> None:
        """Open a transaction on a file that is sound and of the current version."""
        connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
        version = self._version(connection)
        # Writing to a damaged file can destroy what could still be recovered from it.
        must_check = write and _sound_at.get(self.path) != self._state()
        if must_check and connection.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
            raise self._refusal(_DAMAGED)
        if version < len(schema.MIGRATIONS):
            _migrate(connection, version)

    def _state(self) -> tuple[int, int]:
        """Changes when another program writes to the file."""
        try:
            status = self.path.stat()
        except OSError:
            return 0, 0
        return status.st_size, status.st_mtime_ns

    def _version(self, connection: sqlite3.Connection) -> int:
        version: int = connection.execute("PRAGMA user_version").fetchone()[0]
        ours = connection.execute("PRAGMA application_id").fetchone()[0] == schema.APPLICATION_ID
        if not ours and (version or connection.execute("SELECT 1 FROM sqlite_master").fetchone()):
            raise self._refusal("belongs to another program. It was left as it is: move it aside")
        if version > len(schema.MIGRATIONS):
            raise self._refusal(
                f"was written by a newer abpview (format {version}; this one knows up to "
                f"{len(schema.MIGRATIONS)}). It was left as it is: update abpview to use it"
            )
        return version

    def _refusal(self, cause: str) -> StoreError:
        return StoreError(f"The store of labels and notes, {self.path}, {cause}.")


def _up_to_date_or_copied(connection: sqlite3.Connection) -> sqlite3.Connection:
    """An older file is read through a copy in memory, so that one on a read-only disk still opens."""
    with ExitStack() as opened:
        opened.enter_context(closing(connection))
        if connection.execute("PRAGMA user_version").fetchone()[0] >= len(schema.MIGRATIONS):
            opened.pop_all()
            return connection
        copy = sqlite3.connect(":memory:", isolation_level=None)
        try:
            connection.backup(copy)
        except sqlite3.Error:
            copy.close()
            raise
        return copy


def _migrate(connection: sqlite3.Connection, version: int) -> None:
    for step in schema.MIGRATIONS[version:]:
        for statement in step:
            connection.execute(statement)
    connection.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
    connection.execute(f"PRAGMA user_version = {len(schema.MIGRATIONS)}")
