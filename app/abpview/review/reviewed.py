"""Which records have been reviewed, and by whom."""

from abpview.userdata.database import Database, timestamp


def reviewers() -> dict[str, str]:
    """The identity of each reviewed record, with the name of whoever marked it."""
    with Database().reading() as connection:
        return dict(connection.execute("SELECT record, author FROM reviewed").fetchall())


def mark_reviewed(record_identity: str, author: str) -> None:
    with Database().writing() as connection:
        connection.execute(
            "REPLACE INTO reviewed (record, author, reviewed_at) VALUES (?, ?, ?)",
            (record_identity, author, timestamp()),
        )


def unmark_reviewed(record_identity: str) -> None:
    with Database().writing() as connection:
        connection.execute("DELETE FROM reviewed WHERE record = ?", (record_identity,))
