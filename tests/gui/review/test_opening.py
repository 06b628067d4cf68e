import threading
from dataclasses import replace

import pytest
from PyQt6.QtCore import QMimeData, QPointF, Qt, QUrl
from PyQt6.QtGui import QDragEnterEvent, QDropEvent
from PyQt6.QtWidgets import QApplication, QFileDialog

from abpview.base.errors import RecordError
from abpview.gui.dialogs.columns import ColumnsDialog
from abpview.gui.review.overview_rows import infusion_text
from abpview.records.simulation import simulate
from tests.support.recordings import write_record
from tests.support.window import LEFT, NONE, click, go_to, menu_entries, point, press, settle, show


@pytest.fixture
def header(patient, tmp_path):
    return write_record(patient, tmp_path, "first")


def opened(qtbot, window):
    qtbot.waitUntil(lambda: not window.opener.busy, timeout=60_000)
    record = window.state.document.record
    return record and record.name


def test_the_empty_window_offers_the_simulated_patient(qtbot, open_window):
    window = open_window()
    assert not window.commands["play"].isEnabled()
    click(window.review.welcome.buttons["demo"], point(5, 5))
    assert opened(qtbot, window) == "Simulated patient"
    assert window.state.playback.playing


def test_a_record_opens_by_dialog_and_then_from_the_recent_ones(qtbot, open_window, header):
    window = open_window()
    press(window, "Ctrl+O")
    dialog = window.findChild(QFileDialog)
    dialog.focusWidget().setText(str(header))
    dialog.accept()
    assert opened(qtbot, window) == "first"

    window = open_window()
    menu_entries(window, "recent")[f"first.hea  ({header.parent})"].trigger()
    assert opened(qtbot, window) == "first"


def test_a_dropped_folder_opens_its_first_readable_record(qtbot, open_window, header):
    (header.parent / "broken.hea").write_text("nonsense")
    window, data = open_window(), QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(header.parent))])
    offered = Qt.DropAction.CopyAction | Qt.DropAction.MoveAction, data, LEFT, NONE
    QApplication.sendEvent(window, QDragEnterEvent(point(99, 99), *offered))
    QApplication.sendEvent(window, QDropEvent(QPointF(99, 99), *offered))
    assert opened(qtbot, window) == "first"
    qtbot.waitUntil(lambda: len(window.review.sidebar.records.list.items) == 2)
    assert window.review.sidebar.records.isVisible()


def test_an_unreadable_record_names_the_cause_and_leaves_the_open_one(qtbot, open_window, patient, header):
    window = open_window(patient)
    header.with_suffix(".dat").unlink()
    window.opener.open(header)
    assert opened(qtbot, window) == patient.name
    assert "first.dat" in window.error.text
    assert "/" in go_to(qtbot, window, 50)["vnet"].value


def test_a_table_without_times_asks_for_its_rate(qtbot, open_window, patient, tmp_path):
    table = tmp_path / "pleth.csv"
    table.write_text("PLETH\n" + "\n".join(map(str, patient.ppg.read(0, 2000))))
    window = open_window()
    window.opener.open(table)
    assert opened(qtbot, window) is None
    dialog = window.findChild(ColumnsDialog)
    dialog.rate.setValue(100)
    qtbot.keyClick(dialog, Qt.Key.Key_Return)
    assert opened(qtbot, window) == "pleth"
    assert window.state.document.record.duration_s == 20


def test_a_file_that_fails_while_it_plays_is_reported(qtbot, open_window, patient):
    def fail(start, stop):
        raise RecordError("The disk has gone.")

    window = open_window()
    window.show_record(replace(patient, ppg=replace(patient.ppg, fetch=fail)))
    qtbot.waitUntil(lambda: bool(window.error.text and window.state.results.problem), timeout=60_000)
    assert window.error.text == window.state.results.problem == "The disk has gone."


def test_the_window_answers_during_long_work_which_stops_and_resumes(qtbot, open_window):
    record, gate = simulate(duration_s=1000), threading.Event()

    def slow_at_the_end(start, stop):
        if stop > 900 * 125:
            gate.wait(60)
        return record.ppg.fetch(start, stop)

    window = open_window(methods=("ppg-scaling", "cuff-hold"))
    results = window.state.results
    window.show_record(replace(record, ppg=replace(record.ppg, fetch=slow_at_the_end)))
    qtbot.waitUntil(lambda: len(results.summaries) == 2 and window.status.stop.isVisible(), timeout=60_000)
    press(window, "Space", "PgDown")
    assert window.state.timeline.start_s >= 8
    window.status.stop.click()
    gate.set()
    qtbot.waitUntil(window.status.resume.isVisible)
    assert not results.complete
    window.status.resume.click()
    settle(qtbot, window)
    assert len(results.summaries) == 4


def test_results_of_a_record_that_was_left_never_reach_the_next(qtbot, open_window, patient):
    window = open_window()
    window.show_record(simulate(seed=9, duration_s=700))
    qtbot.waitUntil(lambda: window.state.results.analysis is not None, timeout=60_000)
    show(qtbot, window, patient)
    assert window.state.results.cuffs == list(patient.cuffs)
    assert list(window.state.results.summaries) == [0]


def test_the_icu_stay_plays_with_norepinephrine_at_11_08(qtbot, open_window, shared_data):
    window = open_window(shared_data / "long" / "83404654_0018", methods=("ppg-scaling", "cuff-hold"))
    rows = [
        infusion_text(window.state, *key, steps) for key, steps in window.review.overview.infusions.items()
    ]
    assert rows[0].startswith("norepinephrine from 11:08:00")
    assert go_to(qtbot, window, 2400)["abp"].mean in ("(60)", "(61)", "(62)")


def test_a_record_of_the_second_site_plays(qtbot, open_window, shared_data):
    window = open_window(shared_data / "second-site" / "tune")
    window.state.playback.play_through(50)  # Then the first patient's pressure doubles, amid artifacts.
    settle(qtbot, window)
    assert window.review.agreement.plots.pairs.methods["vnet"].correlation > 0.7
