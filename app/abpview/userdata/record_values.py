"""What is remembered about one record, such as typed cuff readings or the last view."""

import json
from typing import Any

from abpview.base.errors import StoreError
from abpview.userdata.database import Database


def read_record_value(record: str, key: str, default: Any = None) -> Any:
    """The value kept under `key` for the record with that identity."""
    database = Database()
    with database.reading() as connection:
        row = connection.execute(
            "SELECT value FROM record_values WHERE record = ? AND key = ?", (record, key)
        ).fetchone()
    try:
        return default if row is None else json.loads(row["value"])
    except ValueError as error:
        raise StoreError(f"The entry '{key}' of this record in {database.path} is damaged.") from error


def write_record_value(record: str, key: str, value: Any) -> None:
    """Keep anything that JSON can hold; `None` forgets the key."""
    with Database().writing() as connection:
        if value is None:
            connection.execute("DELETE FROM record_values WHERE record = ? AND key = ?", (record, key))
        else:
            connection.execute(
                "REPLACE INTO record_values VALUES (?, ?, ?)", (record, key, json.dumps(value))
            )
