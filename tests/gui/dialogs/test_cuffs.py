import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QMessageBox

from abpview.gui.dialogs.cuffs import CuffsDialog
from abpview.records.opening import open_record
from tests.support.recordings import write_hour

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def header(tmp_path):
    (tmp_path / "r.cuff.csv").write_text("time,sys,dia,map\n60.4,120,80,93\n600,180,80,\n")
    return write_hour(tmp_path)


@pytest.fixture
def shown(qtbot, header):
    def shown():
        dialog = CuffsDialog(open_record(header), None, at_s=300)
        qtbot.addWidget(dialog, before_close_func=lambda dialog: dialog.hide())
        dialog.show()
        return dialog

    return shown


def type_into(qtbot, field, text):
    field.selectAll()
    qtbot.keyClicks(field, text)


def select(qtbot, dialog, row):
    qtbot.mouseClick(
        dialog.table.viewport(), LEFT, pos=dialog.table.visualItemRect(dialog.table.item(row, 0)).center()
    )


def saved(qtbot, dialog, header):
    with qtbot.waitSignal(dialog.corrected) as corrected:
        qtbot.mouseClick(dialog.save_button, LEFT)
    assert corrected.args[0].cuffs == open_record(header).cuffs
    return [(c.time_s, c.sys, c.dia, c.source) for c in corrected.args[0].cuffs]


def test_a_reading_typed_at_the_playhead_is_saved_without_being_added_first(qtbot, shown, header):
    dialog = shown()
    assert dialog.time.text() == "23:35:00"
    type_into(qtbot, dialog.systolic, "110/70")
    assert saved(qtbot, dialog, header)[1] == (300, 110, 70, "typed")


def test_readings_are_corrected_removed_and_restored(qtbot, shown, header):
    dialog = shown()
    select(qtbot, dialog, 0)
    type_into(qtbot, dialog.systolic, "125")
    qtbot.keyClick(dialog.systolic, Qt.Key.Key_Return)
    select(qtbot, dialog, 1)
    qtbot.mouseClick(dialog.remove_button, LEFT)
    assert saved(qtbot, dialog, header) == [(60.4, 125, 80, "typed")]
    dialog = shown()
    qtbot.mouseClick(dialog.restore_button, LEFT)
    assert saved(qtbot, dialog, header) == [(60.4, 120, 80, "measured"), (600, 180, 80, "measured")]


@pytest.mark.parametrize(
    ("time", "pressure", "cause"),
    [
        ("23:35", "70/110", "diastolic 110 is above systolic 70"),
        ("23:35", "110", "diastolic pressure is missing"),
        ("04:00", "110/70", "outside the record"),
        ("23:40", "110/70", "already a reading at that time"),
    ],
)
def test_a_reading_that_cannot_be_right_is_not_saved(qtbot, shown, time, pressure, cause):
    dialog = shown()
    type_into(qtbot, dialog.time, time)
    type_into(qtbot, dialog.systolic, pressure)
    with qtbot.assertNotEmitted(dialog.corrected):
        qtbot.mouseClick(dialog.save_button, LEFT)
    assert cause in dialog.note.text()


def test_escape_asks_before_changes_are_lost(qtbot, shown):
    dialog = shown()
    type_into(qtbot, dialog.systolic, "110/70")
    qtbot.keyClick(dialog.systolic, Qt.Key.Key_Return)
    qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    assert dialog.isVisible()
    question = dialog.findChild(QMessageBox)
    qtbot.mouseClick(next(each for each in question.buttons() if each.text() == "Discard"), LEFT)
    assert not dialog.isVisible()
