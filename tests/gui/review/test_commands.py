import re
from collections import Counter

from PyQt6.QtGui import QKeySequence
from PyQt6.QtWidgets import QMessageBox

from abpview.gui.commands.table import MENUS, Command
from abpview.gui.dialogs.shortcuts import ShortcutsDialog
from tests.support.window import press

ENTRIES = [entry for entries in MENUS.values() for entry in entries if entry]
COMMANDS = [entry for entry in ENTRIES if isinstance(entry, Command)]


def test_no_key_has_two_meanings():
    keys = Counter(QKeySequence(keys).toString() for command in COMMANDS for keys in command.shortcuts)
    assert [key for key, count in keys.items() if count > 1 or not key] == []
    for texts in (MENUS, *([entry.text for entry in entries if entry] for entries in MENUS.values())):
        letters = [re.search("&(.)", text)[1].lower() for text in texts if "&" in text]
        assert len(set(letters)) == len(letters), texts


def test_the_question_mark_lists_every_key(open_window):
    window = open_window()
    press(window, "?")
    sheet = window.findChild(ShortcutsDialog).sheet.toPlainText()
    assert [each.key for each in COMMANDS if each.shortcuts and each.plain_text not in sheet] == []


def test_about_says_what_the_program_is_not(open_window):
    window = open_window()
    window.commands["about"].trigger()
    assert "Not a medical device" in window.findChild(QMessageBox).text()


def test_the_keys_of_review_rest_in_other_views(open_window, patient):
    window = open_window(patient)
    press(window, "Space", "Ctrl+3", "H")
    assert not window.state.playback.playing
    assert window.state.display.options.line_hidden_from_s is None


def test_a_control_reached_with_tab_gets_its_own_keys(qtbot, open_window, patient):
    window = open_window(patient)
    sidebar, calipers = window.review.sidebar, window.review.transport.buttons["calipers"]

    def tab_to(widget):
        for _ in range(60):
            if not widget.hasFocus():
                press(window, "Tab")
        assert widget.hasFocus()

    tab_to(calipers)
    press(window, "Space")
    assert window.state.display.options.calipers
    tab_to(sidebar.tabBar())
    press(window, "Right")
    assert sidebar.currentWidget() is sidebar.notes
    assert window.state.timeline.playhead_s == 0

    calipers.setFocus()
    press(window, "Space")
    assert window.state.playback.playing
