"""Labels in the user's database. Rows are only added, so a change or an undo destroys nothing."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta

import numpy as np

from abpview.base.errors import StoreError
from abpview.labelling.labels import Flaw, Judgement, Label, Place, Verdict, Window
from abpview.signals.conditioning import CELL
from abpview.userdata.database import Database, timestamp

Answers = dict[Place, dict[str, Verdict]]
"""For each window, what each rater says of it."""

# With max(), SQLite takes the other columns from the row that holds the maximum.
_LATEST = (
    "SELECT window_id, rater, verdict, reason, max(labelled_at) AS labelled_at "
    "FROM labels GROUP BY rater, window_id"
)
_CURRENT = f"({_LATEST}) JOIN windows ON id = window_id WHERE verdict IS NOT NULL"


class LabelStore:
    """Every method is one transaction, and raises `StoreError` if the file cannot be used."""

    def __init__(self, database: Database | None = None) -> None:
        self._database = database or Database()

    def put(self, rater: str, verdicts: Iterable[tuple[Window, Judgement | Verdict | None]]) -> None:
        """Record a rater's verdicts, which are on the disk when this returns. None takes one back."""
        with self._database.writing() as connection:
            for window, said in verdicts:
                judgement = said if isinstance(said, Judgement) else Judgement(said)
                _append(connection, _window_id(connection, window), rater, judgement)

    def merge(self, labels: Iterable[Label]) -> int:
        """Add the labels that the store has never held, all or none, and say how many they were.

        One that is older than the rater's latest verdict on its window does not replace that verdict.
        Of a rater's undated labels of one window, the last one counts.
        """
        added = 0
        distinct = {(label.window.place, label.rater, label.labelled_at): label for label in labels}
        with self._database.writing() as connection:
            for label in distinct.values():
                window_id = _window_id(connection, label.window)
                said = Judgement(label.verdict, label.flaw)
                if label.labelled_at:
                    row = (window_id, label.rater, label.labelled_at, *said)
                    added += connection.execute(
                        "INSERT OR IGNORE INTO labels VALUES (?, ?, ?, ?, ?)", row
                    ).rowcount
                elif not _was_ever_said(connection, window_id, label.rater, said):
                    _append(connection, window_id, label.rater, said)
                    added += 1
        return added

    def labels(self, rater: str | None = None) -> list[Label]:
        """The verdicts that stand, of one rater or of all, oldest first."""
        with self._database.reading() as connection:
            rows = connection.execute(
                f"SELECT * FROM {_CURRENT} AND rater = coalesce(?, rater) ORDER BY labelled_at, rater, id",
                (rater,),
            ).fetchall()
        return [self._label(row) for row in rows]

    def answers(self) -> Answers:
        """The verdicts that stand, without their samples."""
        with self._database.reading() as connection:
            rows = connection.execute(
                f"SELECT record, channel, start, rater, verdict FROM {_CURRENT}"
            ).fetchall()
        answers: Answers = defaultdict(dict)
        for record, channel, start, rater, verdict in rows:
            answers[Place(record, channel, start)][rater] = Verdict(verdict)
        return dict(answers)

    def judgements(self, rater: str, record: str | None = None) -> dict[Place, Judgement]:
        """What one rater says, of every window or of those of the record with that identity."""
        query = (
            f"SELECT record, channel, start, verdict, reason FROM {_CURRENT} "
            "AND rater = ? AND record = coalesce(?, record)"
        )
        with self._database.reading() as connection:
            rows = connection.execute(query, (rater, record)).fetchall()
        return {Place(*row[:3]): Judgement(Verdict(row["verdict"]), _flaw(row)) for row in rows}

    def patients(self) -> dict[Place, str]:
        """The patient of every window that has ever been labelled."""
        with self._database.reading() as connection:
            rows = connection.execute("SELECT record, channel, start, patient FROM windows").fetchall()
        return {Place(*row[:3]): row["patient"] for row in rows}

    def _label(self, row: sqlite3.Row) -> Label:
        return Label(self._window(row), row["rater"], Verdict(row["verdict"]), row["labelled_at"], _flaw(row))

    def _window(self, row: sqlite3.Row) -> Window:
        if len(row["samples"]) != 4 * CELL:
            raise StoreError(
                f"The samples of a label of {row['record_name']} in {self._database.path} are damaged."
            )
        place = Place(row["record"], row["channel"], row["start"])
        samples = np.frombuffer(row["samples"], "<f4")
        return Window(place, row["record_name"], row["record_path"], row["patient"], samples)


def _flaw(row: sqlite3.Row) -> Flaw | None:
    return Flaw(row["reason"]) if row["reason"] else None


def _was_ever_said(connection: sqlite3.Connection, window_id: int, rater: str, said: Judgement) -> bool:
    """A judgement without a flaw is no news beside the same verdict with one."""
    query = (
        "SELECT 1 FROM labels WHERE rater = ? AND window_id = ? AND verdict = ? "
        "AND reason IS coalesce(?, reason)"
    )
    return connection.execute(query, (rater, window_id, *said)).fetchone() is not None


def _window_id(connection: sqlite3.Connection, window: Window) -> int:
    samples = window.samples.astype("<f4").tobytes()
    connection.execute(
        "INSERT OR IGNORE INTO windows VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
        (*window.place, window.record_name, window.record_path, window.patient, samples),
    )
    query = "SELECT id FROM windows WHERE record = ? AND channel = ? AND start = ?"
    return connection.execute(query, window.place).fetchone()[0]


def _append(connection: sqlite3.Connection, window_id: int, rater: str, said: Judgement) -> None:
    query = "SELECT max(labelled_at) FROM labels WHERE rater = ? AND window_id = ?"
    latest, now = connection.execute(query, (rater, window_id)).fetchone()[0], timestamp()
    if latest and latest >= now:  # The clock was set back, and the new verdict must still be the latest.
        now = timestamp(datetime.fromisoformat(latest) + timedelta(microseconds=1))
    connection.execute("INSERT INTO labels VALUES (?, ?, ?, ?, ?)", (window_id, rater, now, *said))
