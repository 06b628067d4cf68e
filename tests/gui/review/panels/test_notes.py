import sys
import threading
from dataclasses import replace

import pytest

from abpview.review.notes import Notebook
from abpview.userdata.database import Database
from tests.support.sidebar import BASELINES, click_row, push, rows, type_text
from tests.support.window import press, show


@pytest.fixture
def window(open_window, patient):
    return open_window(patient, methods=BASELINES)


@pytest.fixture
def stored(patient):
    return lambda: [(note.text, note.start_s, note.end_s) for note in Notebook(patient.identity).notes()]


def write(window, text, at_s):
    window.state.timeline.seek(at_s)
    press(window, "N")
    type_text(window, f"{text}\r")


def test_a_note_stays_at_the_moment_it_was_begun_and_its_letters_are_no_shortcuts(window, stored):
    window.state.timeline.seek(40)
    press(window, "N")
    type_text(window, "<b>have given")
    window.state.timeline.seek(90)
    type_text(window, " 250 ml\r")
    assert stored() == [("<b>have given 250 ml", 40, None)]
    assert window.state.timeline.playhead_s == 90
    press(window, "Space")
    assert window.state.playback.playing


def test_a_note_on_a_stretch_carries_its_author_and_leads_back_there(window, stored):
    panel, timeline = window.review.sidebar.notes, window.state.timeline
    for at_s, key in ((20, "["), (50, "]")):
        timeline.seek(at_s)
        press(window, key)
    press(window, "N")
    type_text(window, "Turned\t")
    type_text(window, "Ann")
    push(panel.save_button)
    assert rows(panel.list) == ["Turned\n0:00:20 for 30 s · Ann"]
    timeline.seek(140)
    click_row(panel.list, 0)
    assert timeline.start_s < 20 < 50 < timeline.stop_s
    assert panel.details.text() == "Turned"


def test_edit_delete_undo_and_redo(window, stored):
    panel = window.review.sidebar.notes
    write(window, "first", 10)
    click_row(panel.list, 0)
    push(panel.edit_button)
    type_text(window, " dose\r")
    click_row(panel.list, 0)
    press(window, "Del")
    assert stored() == []
    for key, text in (("Ctrl+Z", "first dose"), ("Ctrl+Z", "first"), ("Ctrl+Y", "first dose")):
        press(window, key)
        assert stored() == [(text, 10, None)]


def test_the_view_becomes_a_strip_for_the_report_and_undo_takes_it_back(window, patient, stored):
    write(window, "first", 10)
    window.state.timeline.seek(60)
    press(window, "R")
    strip = Notebook(patient.identity).notes()[1]
    timeline = window.state.timeline
    assert (strip.strip, strip.start_s, strip.end_s) == (True, timeline.start_s, timeline.stop_s)
    assert rows(window.review.sidebar.notes.list)[1].endswith("drawn in the report")
    press(window, "Ctrl+Z")
    assert stored() == [("first", 10, None)]
    assert len(rows(window.review.sidebar.notes.list)) == 1


def test_opening_a_record_reads_its_notes_and_marks_in_a_worker(qtbot, window, patient, monkeypatch):
    Notebook("another").add("kept", "Ann", 5)
    threads, reading = [], Database.reading

    def watched(database):
        if sys._getframe(1).f_globals["__name__"].startswith("abpview.review"):
            threads.append(threading.current_thread())
        return reading(database)

    monkeypatch.setattr(Database, "reading", watched)
    show(qtbot, window, replace(patient, identity="another"))
    assert rows(window.review.sidebar.notes.list) == ["kept\n0:00:05 · Ann"]
    assert threads
    assert threading.main_thread() not in threads


def test_search_narrows_the_list(window):
    write(window, "Fluid bolus", 10)
    write(window, "Suction", 20)
    press(window, "Ctrl+F")
    type_text(window, "BOL")
    assert [note.text for note in window.review.sidebar.notes.list.items] == ["Fluid bolus"]


@pytest.mark.parametrize("leaving", ["close", "open another"])
def test_a_half_typed_note_is_saved_to_its_own_record(qtbot, window, patient, stored, leaving):
    window.state.timeline.seek(30)
    press(window, "N")
    type_text(window, "unfinish")
    if leaving == "close":
        window.close()
    else:
        show(qtbot, window, replace(patient, identity="another"))
    assert stored() == [("unfinish", 30, None)]
    assert Notebook("another").notes() == []


def test_a_note_that_cannot_be_stored_is_kept_and_never_goes_to_another_record(
    qtbot, window, patient, stored, home
):
    panel, store = window.review.sidebar.notes, home / "abpview.sqlite"
    store.write_bytes(b"not a database" * 100)
    write(window, "precious", 30)
    assert "damaged" in panel.problem.text()
    show(qtbot, window, replace(patient, identity="another"))
    assert panel.editor.toPlainText() == "precious"
    store.unlink()
    push(panel.save_button)
    assert stored() == [("precious", 30, None)]
    assert Notebook("another").notes() == []
