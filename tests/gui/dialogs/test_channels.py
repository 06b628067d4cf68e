from dataclasses import replace

import pytest
from PyQt6.QtCore import Qt

from abpview.gui.dialogs.channels import ChannelsDialog
from abpview.records.opening import OpenOptions, open_record
from tests.support.recordings import samples, write_segment


@pytest.fixture
def header(tmp_path, patient):
    return write_segment(
        tmp_path, "r", [patient.ecg, replace(patient.ppg, name="finger"), replace(patient.abp, name="PAP")]
    )


def shown(qtbot, header, **given):
    options = OpenOptions(**given)
    dialog = ChannelsDialog(open_record(header, options), None, options)
    qtbot.addWidget(dialog)
    dialog.show()
    return dialog


def test_a_choice_is_used_and_is_there_next_time(qtbot, header, patient):
    dialog = shown(qtbot, header)
    qtbot.keyClicks(dialog.channels["ppg"], "fing")
    qtbot.keyClicks(dialog.senses["ecg"], "T")
    with qtbot.waitSignal(dialog.chosen) as chosen:
        qtbot.keyClick(dialog, Qt.Key.Key_Return)
    record = open_record(header, chosen.args[0])
    assert (record.ppg.name, record.abp) == ("finger", None)
    assert samples(record.ecg) == pytest.approx(-samples(patient.ecg), abs=1e-3)
    again = shown(qtbot, header)
    assert (again.channels["ppg"].currentData(), again.senses["ecg"].currentText()) == (
        "finger",
        "Turned over",
    )


def test_the_dialog_overrides_the_command_line(qtbot, header):
    dialog = shown(qtbot, header, abp="3")
    assert "By its name, PAP is not an arterial line" in dialog.note.text()
    qtbot.keyClick(dialog.channels["abp"], Qt.Key.Key_End)
    with qtbot.waitSignal(dialog.chosen) as chosen:
        qtbot.keyClick(dialog, Qt.Key.Key_Return)
    assert open_record(header, chosen.args[0]).abp is None


def test_one_channel_cannot_be_given_two_roles(qtbot, header):
    dialog = shown(qtbot, header)
    for role in ("ppg", "abp"):
        qtbot.keyClicks(dialog.channels[role], "P")
    with qtbot.assertNotEmitted(dialog.chosen):
        qtbot.keyClick(dialog, Qt.Key.Key_Return)
    assert dialog.note.text() == "One channel cannot have two roles."
