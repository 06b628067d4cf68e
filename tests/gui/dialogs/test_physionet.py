import pytest
from PyQt6.QtCore import Qt

from abpview.gui.dialogs.physionet import PhysioNetDialog
from abpview.records.opening import open_record
from tests.support.archive import archive  # noqa: F401
from tests.support.recordings import write_record

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def served(request, patient):
    server = request.getfixturevalue("archive")
    write_record(patient, server.root / "challenge-2015/1.0.0/training", "a272s")
    return server


@pytest.fixture
def dialog(qtbot, served):
    dialog = PhysioNetDialog()
    qtbot.addWidget(dialog)
    dialog.show()
    return dialog


def click_and_wait(qtbot, dialog):
    qtbot.mouseClick(dialog.go_button, LEFT)
    qtbot.waitUntil(dialog.go_button.isEnabled, timeout=30_000)


def test_the_size_comes_first_and_a_download_can_be_stopped_and_taken_up(qtbot, dialog, served):
    assert served.asked == []
    click_and_wait(qtbot, dialog)
    assert (dialog.note.text(), dialog.go_button.text()) == (
        "a272s: 112.5 kB in 2 files.",
        "Download and open",
    )
    served.flowing.clear()
    qtbot.mouseClick(dialog.go_button, LEFT)
    qtbot.waitUntil(lambda: "of 112.5 kB" in dialog.note.text(), timeout=30_000)
    qtbot.mouseClick(dialog.stop_button, LEFT)
    assert dialog.note.text().startswith("Stopped")
    served.flowing.set()
    with qtbot.waitSignal(dialog.fetched, timeout=30_000) as fetched:
        qtbot.mouseClick(dialog.go_button, LEFT)
    assert open_record(fetched.args[0]).duration_s == 150
    served.go_offline()
    again = PhysioNetDialog()
    qtbot.addWidget(again)
    with qtbot.waitSignal(again.fetched):
        qtbot.mouseClick(again.go_button, LEFT)


def test_a_typed_folder_lists_its_records(qtbot, dialog, served):
    (served.root / "challenge-2015/1.0.0/training/RECORDS").write_text("a103l\na272s\n")
    dialog.address.selectAll()
    qtbot.keyClicks(dialog.address, "challenge-2015/1.0.0/training/")
    qtbot.keyClick(dialog.address, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: dialog.table.rowCount() == 2, timeout=30_000)
    assert dialog.address.text() == "challenge-2015/1.0.0/training/a103l"


def test_being_offline_is_said_and_the_dialog_stays(qtbot, dialog, served):
    served.go_offline()
    click_and_wait(qtbot, dialog)
    assert dialog.note.text().startswith("Cannot reach")
    assert dialog.isVisible()
