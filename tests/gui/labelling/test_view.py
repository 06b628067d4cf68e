import shutil
import threading
from dataclasses import replace

import pytest
from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtGui import QKeyEvent, QShortcut
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from abpview.labelling.labels import Flaw, Verdict
from abpview.labelling.store import LabelStore
from abpview.quality.scoring import Scorer
from abpview.records.simulation import simulate
from abpview.userdata.database import Database
from tests.support.label_view import PATIENCE_MS, click, pick, press, shown, stored

CONTROL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier


def test_one_key_stores_each_verdict_and_goes_on(view, qtbot):
    places = press(qtbot, view, "vius12")
    verdicts = ["valid", "invalid", "unsure", "skipped", "valid", "invalid"]
    assert stored() == dict(zip(places, verdicts, strict=True))
    assert view.tally.text().startswith("2 valid (50%) · 2 invalid (50%) · 1 unsure · 1 skipped")
    assert view.tally.text().endswith("a minute")


def test_the_buttons_do_what_the_keys_do(view, qtbot):
    first = shown(qtbot, view)
    click(view.controls.answer_buttons[Verdict.INVALID])
    assert stored() == {first.place: "invalid"}
    click(view.controls.undo_button)
    assert stored() == {}


def test_undo_redo_and_going_back_to_change(view, qtbot):
    first, second = press(qtbot, view, "vi")
    QTest.keyClick(view.plot, "z", CONTROL)
    assert (stored(), shown(qtbot, view).place) == ({first: "valid"}, second)
    QTest.keyClick(view.plot, "y", CONTROL)
    assert stored() == {first: "valid", second: "invalid"}
    for _ in range(2):
        QTest.keyClick(view.plot, Qt.Key.Key_Left)
    assert press(qtbot, view, "u") == [first]
    assert stored() == {first: "unsure", second: "invalid"}


def test_a_key_that_is_held_down_labels_one_window(view):
    for repeat in (False, True, True):
        event = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_V, Qt.KeyboardModifier.NoModifier, "v", repeat)
        QApplication.sendEvent(view.plot, event)
    assert len(stored()) == 1


def test_the_windows_own_shortcuts_do_not_take_the_keys(view, qtbot):
    with qtbot.waitActive(view):
        view.activateWindow()
    with qtbot.assertNotEmitted(QShortcut("V", view).activated):
        press(qtbot, view, "v")
    assert len(stored()) == 1


def test_the_grid_labels_a_page_and_one_undo_takes_it_back(view):
    QTest.keyClick(view.plot, "g")
    QTest.mouseClick(view.plot, Qt.MouseButton.LeftButton, pos=view.plot.tile(4).center().toPoint())
    QTest.keyClick(view.plot, Qt.Key.Key_Return)
    page = [item.window.place for item in view.labeller.rater_progress.items[:12]]
    assert stored() == dict.fromkeys(page, "valid") | {page[4]: "invalid"}
    assert view.labeller.page == range(12, 24)
    QTest.keyClick(view.plot, "z", CONTROL)
    assert stored() == {page[4]: "invalid"}


def test_enter_labels_nothing_outside_the_grid(view):
    QTest.keyClick(view.plot, Qt.Key.Key_Return, SHIFT)
    assert stored() == {}


def test_opinions_stay_hidden_until_answered_or_asked_for(view, qtbot):
    labeller, item = view.labeller, view.labeller.rater_progress.current
    labeller.store.put("Bo", [(item.window, Verdict.INVALID)])
    labeller.rater_progress.refresh()
    assert labeller.opinions(item) == ""
    QTest.keyClick(view.plot, "h")
    qtbot.waitUntil(lambda: "model: valid" in labeller.opinions(item))
    assert "Bo: invalid" in labeller.opinions(item)
    QTest.keyClick(view.plot, "h")
    assert labeller.opinions(item) == ""
    press(qtbot, view, "v")
    assert "model: valid" in view.note.text()
    assert "Bo" not in view.note.text()


def test_the_next_start_resumes_the_queue(view, open_view, qtbot):
    press(qtbot, view, "vvs")
    expected = shown(qtbot, view).place
    view.shutdown()
    again = open_view()
    assert shown(qtbot, again).place == expected
    assert again.tally.text().startswith("2 valid")


def test_a_queue_is_worked_to_its_end(view, qtbot):
    pick(view.bar.order_box, "In order")
    places = press(qtbot, view, "v" * 30)
    assert [place.start for place in places] == list(range(0, 4000, 400)) * 3
    qtbot.waitUntil(lambda: view.labeller.exhausted, timeout=PATIENCE_MS)
    QTest.keyClick(view.plot, "i")
    assert set(stored().values()) == {"valid"}
    assert not view.controls.answer_buttons[Verdict.VALID].isEnabled()


def test_unsure_and_skipped_windows_can_be_met_again(view, qtbot):
    places = press(qtbot, view, "uvs")
    pick(view.bar.order_box, "My unsure and skipped")
    assert press(qtbot, view, "ii") == [places[0], places[2]]


def test_a_label_that_cannot_be_stored_is_said_and_the_window_stays(view, qtbot):
    (kept,) = press(qtbot, view, "v")
    path = Database().path
    sound = path.read_bytes()
    path.write_bytes(b"not a database" * 100)
    (refused,) = press(qtbot, view, "i")
    assert "The label was not saved" in view.note.text()
    assert "damaged" in view.note.text()
    path.write_bytes(sound)
    assert press(qtbot, view, "i") == [refused]
    assert stored() == {kept: "valid", refused: "invalid"}


def test_the_window_under_the_playhead_is_labelled_without_the_view(open_view, qtbot):
    view, record = open_view(), simulate(duration_s=22)
    view.hide()
    view.set_record(record)
    with qtbot.waitSignal(view.message) as said:
        view.label_at(9.5, Verdict.INVALID)
    assert stored() == {(record.identity, record.ppg.name, 800): "invalid"}
    assert "SIMULATED" in said.args[0]
    with qtbot.waitSignal(view.message) as said:
        view.label_at(21, Verdict.VALID)
    assert said.args[0].startswith("Nothing to label")
    view.show_window(13)
    assert shown(qtbot, view).place.start == 1200


def test_a_record_without_ppg_is_named(open_view, qtbot):
    view = open_view()
    view.set_record(replace(simulate(name="<b>bed 4</b>", duration_s=20), ppg=None))
    qtbot.waitUntil(lambda: "<b>bed 4</b> has no PPG" in view.note.text(), timeout=PATIENCE_MS)
    assert view.note.textFormat() == Qt.TextFormat.PlainText


def test_a_folder_that_has_gone_is_reported(open_view, folder, tmp_path, qtbot):
    view = open_view()
    view.bar.choose_folder(shutil.copytree(folder, tmp_path / "copy"))
    shown(qtbot, view)
    shutil.rmtree(tmp_path / "copy")
    pick(view.bar.order_box, "In order")
    qtbot.waitUntil(lambda: view.labeller.exhausted, timeout=PATIENCE_MS)
    assert "copy" in view.note.text()


@pytest.mark.parametrize("name", ["", "   ", "(settled)", "x" * 61])
def test_an_unusable_rater_name_is_refused(view, name):
    view.bar.choose_rater(name)
    assert view.bar.rater_box.currentText() == "Ann"
    assert "name" in view.note.text()


@pytest.mark.parametrize("keys", ["v", "g"])
def test_a_key_changes_the_picture(view, keys):
    before = view.plot.grab().toImage()
    QTest.keyClicks(view.plot, keys)
    assert view.plot.grab().toImage() != before


def test_one_key_gives_the_reason_and_undo_brings_the_earlier_one_back(view, qtbot):
    places = press(qtbot, view, "mfcwo")
    assert [LabelStore().judgements("Ann")[place] for place in places] == [("invalid", flaw) for flaw in Flaw]
    QTest.keyClick(view.plot, Qt.Key.Key_Left)
    press(qtbot, view, "v")
    assert LabelStore().judgements("Ann")[places[-1]] == ("valid", None)
    QTest.keyClick(view.plot, "z", CONTROL)
    assert LabelStore().judgements("Ann")[places[-1]] == ("invalid", Flaw.OTHER)


def test_a_target_shows_progress_and_is_kept_for_that_rater(view, open_view, qtbot):
    dialog = view.tally.ask_target()
    dialog.setIntValue(3)
    dialog.accept()
    press(qtbot, view, "vsi")
    assert view.tally.text().startswith("2 of 3, about 1 min to go")
    press(qtbot, view, "v")
    again = open_view()
    assert again.tally.text().startswith("3 of 3: target reached")
    again.bar.choose_rater("Bo")
    assert again.tally.text().startswith("0 valid")


def test_the_subject_is_the_patient_on_the_screen(view, qtbot):
    named = []
    view.subject_changed.connect(lambda text, _: named.append(text))
    first = shown(qtbot, view).record_name
    while shown(qtbot, view).record_name == first:
        press(qtbot, view, "s")
    assert named[-1].startswith(shown(qtbot, view).record_name)
    QTest.keyClick(view.plot, "g")
    assert named[-1] == "Windows of 3 records"


def test_the_model_never_runs_in_the_gui_thread(view, qtbot, monkeypatch):
    threads, score = [], Scorer.score
    monkeypatch.setattr(
        Scorer, "score", lambda *given: threads.append(threading.current_thread()) or score(*given)
    )
    QTest.keyClicks(view.plot, "hg")
    QTest.keyClick(view.plot, Qt.Key.Key_PageDown)
    view.plot.grab()
    qtbot.waitUntil(lambda: bool(threads), timeout=PATIENCE_MS)
    assert threading.main_thread() not in threads


def test_the_view_and_its_guide_fit_a_small_window(view):
    QTest.keyClick(view.plot, "g")
    assert view.minimumSizeHint().width() <= 940
    assert view.minimumSizeHint().height() <= 430
    guide = view.open_guide()
    assert guide.height() <= 500
    first, *others = (picture.grab().toImage() for picture in guide.pictures)
    assert first not in others
