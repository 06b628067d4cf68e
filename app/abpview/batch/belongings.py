"""What a worker on another machine needs of the user's data folder, and that folder made again there.

Every result follows from the record, the options and the data folder. So a worker is given a data folder
like the user's, and no setting needs a way of its own to get there. Labels and notes decide no result,
and stay behind, as does all that is remembered about records outside the batch.
"""

import hashlib
import os
import shutil
import tempfile
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from abpview.base.errors import AbpviewError, StoreError
from abpview.base.folders import data_folder, resources_folder
from abpview.base.version import __version__
from abpview.userdata.database import Database

RecordValues = list[tuple[str, str, str]]
"""Rows of the database: a record's identity, a key and its value."""
_HOME = "ABPVIEW_HOME"
_SENT = ("settings.json", "models/*.onnx", "models/*.json")


@dataclass(frozen=True)
class Belongings:
    files: dict[str, bytes] = field(repr=False)
    """By their names within the data folder."""
    release: str
    token: str = field(default_factory=lambda: uuid.uuid4().hex)


def pack_belongings() -> Belongings:
    folder = data_folder()
    try:
        paths = [path for pattern in _SENT for path in folder.glob(pattern)]
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
    except OSError as error:
        raise StoreError(f"Cannot read {error.filename} to send it to the workers.") from error
    return Belongings(files, _release())


def record_values() -> dict[str, RecordValues]:
    """What is remembered about each record, by its identity."""
    values: dict[str, RecordValues] = {}
    with Database().reading() as connection:
        for identity, key, value in connection.execute("SELECT record, key, value FROM record_values"):
            values.setdefault(identity, []).append((identity, key, value))
    return values


def _release() -> str:
    """A card holds its model's checksum, so the cards stand for the shipped models."""
    cards = sorted((resources_folder() / "models").glob("*.json"))
    digest = hashlib.sha256("".join(card.read_text("utf-8") for card in cards).encode())
    return f"abpview {__version__} with shipped models {digest.hexdigest()[:8]}"


class _BorrowedFolder:
    """A process has one data folder. Its threads share it for one batch, while other batches wait."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._token, self._users = "", 0
        self._own_home: str | None = None

    def enter(self, belongings: Belongings) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._users or self._token == belongings.token)
            if not self._users:
                folder = Path(tempfile.mkdtemp(prefix="abpview-"))
                for name, content in belongings.files.items():
                    (folder / name).parent.mkdir(exist_ok=True)
                    (folder / name).write_bytes(content)
                self._token, self._own_home = belongings.token, os.environ.get(_HOME)
                os.environ[_HOME] = str(folder)
            self._users += 1

    def leave(self) -> None:
        with self._changed:
            self._users -= 1
            if self._users:
                return
            shutil.rmtree(os.environ.pop(_HOME), ignore_errors=True)
            if self._own_home is not None:
                os.environ[_HOME] = self._own_home
            self._changed.notify_all()


_borrowed = _BorrowedFolder()


@contextmanager
def as_the_user(belongings: Belongings, values: RecordValues) -> Iterator[None]:
    """On a worker: use a data folder like the user's, and leave nothing of it behind."""
    if _release() != belongings.release:
        raise AbpviewError(
            f"The worker has {_release()}, but this computer has {belongings.release}, so their results "
            "could differ. Install the same on both."
        )
    _borrowed.enter(belongings)
    try:
        if values:
            with Database().writing() as connection:
                connection.executemany("REPLACE INTO record_values VALUES (?, ?, ?)", values)
        yield
    finally:
        _borrowed.leave()
