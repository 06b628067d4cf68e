"""What each release stored still opens. The folders beside this file are never changed, only added to."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from abpview.labelling.exchange import read_csv
from abpview.labelling.labels import Flaw, Judgement, Verdict, window_of
from abpview.labelling.store import LabelStore
from abpview.records.events import CuffReading
from abpview.records.opening import open_record
from abpview.review.limits import load_limits
from abpview.review.notes import Notebook
from abpview.review.reviewed import reviewers
from abpview.userdata.database import Database
from abpview.userdata.user import user_name


@pytest.fixture(params=sorted(Path(__file__).parent.glob("[0-9]*")), ids=lambda path: path.name, autouse=True)
def release(request, home):
    with closing(sqlite3.connect(home / "abpview.sqlite")) as connection:
        connection.executescript((request.param / "abpview.sql").read_text(encoding="utf-8"))
    shutil.copy(request.param / "settings.json", home)
    return request.param


@pytest.mark.parametrize("name", ["bed.hea", "stay.hea", "table.csv"])
def test_a_record_still_finds_its_notes(records, name):
    (note,) = Notebook(open_record(records / name).identity).notes()
    assert (note.text, note.author, note.start_s, note.end_s) == (f"On {name}: ±5 µg", "test", 2, 3.5)


def test_labels_keep_their_verdict_place_and_samples(records, release):
    window = window_of(open_record(records / "bed.hea"), 400)
    for (label,) in (LabelStore().labels(), read_csv(release / "labels.csv")):
        assert (label.rater, label.verdict, label.window.place) == ("test", Verdict.INVALID, window.place)
        np.testing.assert_allclose(label.window.samples, window.samples, atol=1e-5)


def test_an_old_label_can_be_given_a_reason_and_the_notes_stay(records):
    store = LabelStore()
    (old,) = store.labels()
    assert old.flaw is None
    store.put("test", [(old.window, Judgement(Verdict.INVALID, Flaw.MOTION))])
    assert [label.flaw for label in store.labels()] == [Flaw.MOTION]
    assert len(Notebook(open_record(records / "bed.hea").identity).notes()) == 1


def test_reading_alone_leaves_the_file_as_the_release_wrote_it():
    before = Database().path.read_bytes()
    assert [label.verdict for label in LabelStore().labels()] == [Verdict.INVALID]
    assert Database().path.read_bytes() == before


def test_a_record_keeps_its_typed_reading_channels_and_mark(records):
    record = open_record(records / "bed.hea")
    assert record.cuffs == (CuffReading(1, 120, 80, 95, "typed"),)
    assert record.ecg is None
    assert reviewers() == {record.identity: "test"}


def test_settings_are_kept():
    assert (user_name(), load_limits().low_mean) == ("test", 60)
