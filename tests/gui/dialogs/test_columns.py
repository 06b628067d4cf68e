"""A table that cannot be read with certainty is shown with a guess, which the user corrects once."""

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialogButtonBox

from abpview.cli.main import run
from abpview.gui.dialogs.channels import ChannelsDialog
from abpview.gui.dialogs.columns import ColumnsDialog
from abpview.records.opening import open_record
from abpview.records.tables.layout import UnclearTableError
from tests.support.tables import readings, write_bed
from tests.support.window import LEFT

FINNISH = "Klo,Ylä,Ala\n5,118,76\n10,131,82\n"
READINGS = [(300, 118, 76), (600, 131, 82)]


def bed_with(folder, text):
    header = write_bed(folder)
    (folder / "bed.cuff.csv").write_text(text, encoding="utf-8")
    return header


def question(qtbot, window):
    """The dialog that is up once the opening has come to rest, if any."""
    qtbot.waitUntil(lambda: not window.opener.busy, timeout=60_000)
    return next((each for each in window.findChildren(ColumnsDialog) if each.isVisible()), None)


def choose(qtbot, box, text):
    qtbot.keyClick(box, Qt.Key.Key_Home)
    for _ in range(box.findText(text)):
        qtbot.keyClick(box, Qt.Key.Key_Down)
    assert box.currentText() == text


def confirm(qtbot, dialog):
    qtbot.mouseClick(dialog.buttons.button(QDialogButtonBox.StandardButton.Ok), LEFT)


def answer_in_finnish(qtbot, dialog):
    assert [box.currentText() for box in dialog.meanings] == ["Time", "Cuff systolic", "Cuff diastolic"]
    choose(qtbot, dialog.units[0], "Minutes")
    confirm(qtbot, dialog)


@pytest.fixture
def window(open_window, tmp_path):
    window = open_window()
    window.opener.open(bed_with(tmp_path / "first", FINNISH))
    return window


def test_the_answer_opens_the_record_and_holds_for_other_files_of_that_layout(qtbot, window, tmp_path):
    dialog = question(qtbot, window)
    assert "does not have the columns" in dialog.cause.text()
    answer_in_finnish(qtbot, dialog)
    assert question(qtbot, window) is None
    assert readings(window.state.document.record) == READINGS
    assert readings(open_record(bed_with(tmp_path / "second", "Klo,Ylä,Ala\n2,99,55"))) == [(120, 99, 55)]
    with pytest.raises(UnclearTableError):
        open_record(bed_with(tmp_path / "third", "Klo,Ala,Ylä\n2,55,99"))


def test_an_answer_that_does_not_work_is_asked_for_again_and_not_remembered(qtbot, window, tmp_path):
    dialog = question(qtbot, window)
    for box, text in zip(dialog.meanings, ("Time", "Cuff diastolic", "Cuff diastolic"), strict=True):
        choose(qtbot, box, text)
    confirm(qtbot, dialog)
    assert "Only one column" in dialog.note.text()
    choose(qtbot, dialog.meanings[2], "Cuff systolic")
    confirm(qtbot, dialog)
    again = question(qtbot, window)
    assert "diastolic 118 is above systolic 76" in again.cause.text()
    qtbot.keyClick(again, Qt.Key.Key_Escape)
    assert window.state.document.record is None
    with pytest.raises(UnclearTableError, match="does not have the columns"):
        open_record(tmp_path / "first" / "bed.hea")


def test_a_choice_can_be_forgotten(qtbot, window):
    answer_in_finnish(qtbot, question(qtbot, window))
    assert question(qtbot, window) is None
    window.opener.choose_channels()
    window.findChild(ChannelsDialog).columns_wanted.emit(window.state.document.record.tables[0])
    qtbot.mouseClick(question(qtbot, window).guess_again, LEFT)
    assert "does not have the columns" in question(qtbot, window).cause.text()


def test_which_patient_was_meant_is_never_remembered(qtbot, open_window, tmp_path):
    header, window = (
        bed_with(tmp_path, "name,time,sys,dia\nAB,300,118,76\nCD,330,158,96\nAB,600,131,82"),
        open_window(),
    )
    window.opener.open(header)
    dialog = question(qtbot, window)
    qtbot.keyClicks(dialog.units[0].lineEdit(), "AB")
    confirm(qtbot, dialog)
    assert question(qtbot, window) is None
    assert readings(window.state.document.record) == READINGS
    with pytest.raises(UnclearTableError, match="several patients"):
        open_record(header)


def test_the_command_line_shows_the_headings_and_takes_the_same_answer(tmp_path, capsys):
    header = str(bed_with(tmp_path, FINNISH))
    assert run(["info", header]) != 0
    assert "'Klo', 'Ylä', 'Ala'" in " ".join(capsys.readouterr().err.split())
    answer = ["--column", "cuff:klo=time:min", "--column", "cuff:Ylä=sys", "--column", "cuff:#3=dia"]
    assert run(["info", header, *answer, "--json"]) == 0
    assert "131" in capsys.readouterr().out
