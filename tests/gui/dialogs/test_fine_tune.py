"""The dialog around a job that stands in for the V-Net's trainer, which has its own tests."""

import multiprocessing

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest

from abpview.gui.dialogs.fine_tune import FineTuneDialog
from abpview.models.library import active_model, installed_models, load_model
from abpview.training import request
from tests.support import jobs
from tests.support.label_view import PATIENCE_MS, click, reply

pytest.importorskip("onnx")


@pytest.fixture
def dialog(qtbot, tmp_path):
    dialog = FineTuneDialog(folder=tmp_path)
    dialog.show()
    yield dialog
    dialog.done(0)


def run_to_end(qtbot, dialog):
    click(dialog.start_button)
    qtbot.waitUntil(lambda: not dialog.job.running, timeout=PATIENCE_MS)


def test_before_and_after_stand_beside_the_cuff_and_only_a_click_adopts(dialog, qtbot, monkeypatch):
    monkeypatch.setattr(request, "train", jobs.tuning)
    run_to_end(qtbot, dialog)
    table = dialog.outcome.table
    assert [[table.item(row, column).text() for column in range(4)] for row in range(3)] == [
        ["Before", "9.00", "5.00", "6.00"],
        ["After", "7.00", "4.50", "4.00"],
        ["Hold the last cuff", "8.00", "4.00", "5.00"],
    ]
    assert "more accurate for: diastolic." in dialog.outcome.verdict.text()
    assert all(model.shipped for model in installed_models())

    dialog.name_edit.setText("../ward 3")
    click(dialog.use_button)
    assert "cannot name a model" in dialog.job.note.text()
    dialog.name_edit.setText("ward-3")
    with qtbot.waitSignal(dialog.model_changed):
        click(dialog.use_button)
    assert active_model("vnet") == "ward-3"
    assert load_model("ward-3").card.figures["mae"]["systolic"] == 7


def test_closing_asks_first_and_ends_the_process(dialog, qtbot, monkeypatch):
    monkeypatch.setattr(request, "train", jobs.endless)
    click(dialog.start_button)
    qtbot.waitUntil(lambda: dialog.job.note.text().startswith("Waiting"), timeout=PATIENCE_MS)
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    reply(dialog, "Cancel")
    assert dialog.job.running
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    reply(dialog, "Close")
    qtbot.waitUntil(lambda: not multiprocessing.active_children(), timeout=PATIENCE_MS)
    assert not dialog.isVisible()


@pytest.mark.parametrize(("typed", "message"), [("", "Choose the folder"), ("nowhere", "no folder nowhere")])
def test_a_folder_that_is_not_there_is_named(dialog, qtbot, typed, message):
    dialog.folder_edit.setText(typed)
    run_to_end(qtbot, dialog)
    assert message in dialog.job.note.text()
