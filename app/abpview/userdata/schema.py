"""The tables of the user's database.

`record` is always a `Record.identity`, and a time of day is ISO 8601 in UTC, which sorts as text.
To change the schema, append a step to `MIGRATIONS`; a step that has been released never changes.
"""

APPLICATION_ID = int.from_bytes(b"ABPV", "big")

_VERSION_1 = (
    # `start` counts samples at 100 Hz; `samples` holds 400 of them as little-endian float32.
    """CREATE TABLE windows (
        id INTEGER PRIMARY KEY,
        record TEXT NOT NULL,
        channel TEXT NOT NULL,
        start INTEGER NOT NULL,
        record_name TEXT NOT NULL,
        record_path TEXT,
        patient TEXT NOT NULL,
        samples BLOB NOT NULL,
        UNIQUE (record, channel, start)
    )""",
    # Rows are only ever added. A rater's latest row counts, and a null verdict takes a label back.
    """CREATE TABLE labels (
        window_id INTEGER NOT NULL REFERENCES windows (id),
        rater TEXT NOT NULL,
        labelled_at TEXT NOT NULL,
        verdict TEXT CHECK (verdict IN ('valid', 'invalid', 'unsure', 'skipped')),
        PRIMARY KEY (rater, window_id, labelled_at)
    ) WITHOUT ROWID""",
    # A note on a moment has no `end_s`.
    """CREATE TABLE notes (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        record TEXT NOT NULL,
        start_s REAL NOT NULL,
        end_s REAL CHECK (end_s >= start_s),
        author TEXT NOT NULL,
        text TEXT NOT NULL,
        written_at TEXT NOT NULL
    )""",
    "CREATE INDEX notes_by_record ON notes (record, start_s)",
    """CREATE TABLE reviewed (
        record TEXT PRIMARY KEY,
        author TEXT NOT NULL,
        reviewed_at TEXT NOT NULL
    )""",
    # `value` is JSON.
    """CREATE TABLE record_values (
        record TEXT NOT NULL,
        key TEXT NOT NULL,
        value TEXT NOT NULL,
        PRIMARY KEY (record, key)
    )""",
)

_VERSION_2 = (
    # Why a window is invalid, if the rater said.
    """ALTER TABLE labels ADD COLUMN reason TEXT
        CHECK (reason IN ('motion', 'flat', 'clipped', 'weak', 'other'))""",
    # A note with `strip` set also puts its stretch of the signals in the report.
    "ALTER TABLE notes ADD COLUMN strip INTEGER NOT NULL DEFAULT 0",
)

MIGRATIONS: tuple[tuple[str, ...], ...] = (_VERSION_1, _VERSION_2)
"""Step n takes a file from version n to version n + 1."""
