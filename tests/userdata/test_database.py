import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from abpview.base.errors import StoreError
from abpview.userdata import schema
from abpview.userdata.database import Database
from abpview.userdata.record_values import read_record_value, write_record_value


def execute(sql):
    with closing(sqlite3.connect(Database().path)) as connection, connection:
        return connection.execute(sql).fetchall()


def patch_bytes(offset, content):
    with Database().path.open("r+b") as file:
        file.seek(offset)
        file.write(content)


def test_values_are_kept_per_record_and_can_be_forgotten():
    write_record_value("a", "view", {"at": 1.5, "note": "'); DROP TABLE notes; --"})
    assert read_record_value("a", "view") == {"at": 1.5, "note": "'); DROP TABLE notes; --"}
    assert read_record_value("b", "view", "none") == "none"
    write_record_value("a", "view", None)
    assert read_record_value("a", "view") is None


def test_reading_creates_no_file(home):
    assert read_record_value("a", "view") is None
    assert list(home.iterdir()) == []


def test_a_block_that_raises_changes_nothing():
    def change_and_fail():
        with Database().writing() as connection:
            connection.execute("DELETE FROM record_values")
            raise KeyError

    write_record_value("a", "view", 1)
    with pytest.raises(KeyError):
        change_and_fail()
    assert read_record_value("a", "view") == 1


def test_writers_that_start_together_all_succeed():
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: write_record_value("a", str(n), n), range(24)))
    assert execute("SELECT count(*) FROM record_values") == [(24,)]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda: execute("PRAGMA user_version = 99"), "newer abpview"),
        (lambda: execute("PRAGMA application_id = 7"), "another program"),
        (lambda: patch_bytes(0, b"not a database at all"), "damaged"),
        (lambda: patch_bytes(4096, b"\xff" * 4096), "damaged"),
        # SQLite treats this write version as it does a file without write permission, even for root.
        (lambda: patch_bytes(18, b"\x03"), "read-only"),
    ],
)
def test_an_unusable_file_is_refused_and_left_as_it_is(spoil, message):
    write_record_value("a", "view", 1)
    spoil()
    before = Database().path.read_bytes()
    with pytest.raises(StoreError, match=message):
        write_record_value("a", "view", 2)
    assert Database().path.read_bytes() == before


def test_a_full_disk_is_named_and_loses_nothing():
    def overflow():
        with Database().writing() as connection:
            connection.execute("PRAGMA max_page_count = 1")
            connection.execute("REPLACE INTO record_values VALUES ('a', 'view', ?)", ("2" * 100_000,))

    write_record_value("a", "view", 1)
    with pytest.raises(StoreError, match="disk is full"):
        overflow()
    assert read_record_value("a", "view") == 1


def test_a_data_folder_that_is_a_file_is_reported(home):
    (home / "taken").write_text("")
    with pytest.raises(StoreError, match="cannot be opened"), Database(home / "taken" / "x.sqlite").writing():
        pass


def test_an_older_file_is_migrated_with_its_content(monkeypatch):
    write_record_value("a", "view", 1)
    monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, ("ALTER TABLE notes ADD colour TEXT",)))
    before = Database().path.read_bytes()
    assert read_record_value("a", "view") == 1
    assert Database().path.read_bytes() == before
    write_record_value("b", "view", 2)
    assert read_record_value("a", "view") == 1
    assert execute("SELECT colour FROM notes") == []
    assert execute("PRAGMA user_version") == [(len(schema.MIGRATIONS),)]


def test_a_migration_that_fails_leaves_the_older_file(monkeypatch):
    write_record_value("a", "view", 1)
    before = Database().path.read_bytes()
    monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, ("DROP TABLE notes", "DROP TABLE absent")))
    with pytest.raises(StoreError, match="absent"):
        write_record_value("a", "view", 2)
    assert Database().path.read_bytes() == before


def test_the_file_is_checked_again_only_after_another_program_changed_it(monkeypatch):
    write_record_value("a", "view", 1)
    statements, connect = [], sqlite3.connect

    def traced(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.set_trace_callback(statements.append)
        return connection

    monkeypatch.setattr(sqlite3, "connect", traced)
    write_record_value("a", "view", 2)
    assert not any("quick_check" in statement for statement in statements)
    execute("INSERT INTO record_values VALUES ('b', 'view', zeroblob(9000))")
    write_record_value("a", "view", 3)
    assert any("quick_check" in statement for statement in statements)
