"""Every command is chosen from its menu, and must have its own effect."""

from contextlib import suppress

import pytest
from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QDialog

from abpview.agreement.overrules import load_overrules
from abpview.gui.commands.table import MENUS, Command, Submenu
from abpview.gui.theme import colours
from abpview.labelling.store import LabelStore
from abpview.records.simulation import simulate
from tests.support.recordings import write_record
from tests.support.window import menu_entries, settle

ENTRIES = [entry for entries in MENUS.values() for entry in entries if entry]

DIALOGS = {
    "open": "Open a record",
    "open_folder": "Open a folder",
    "physionet": "PhysioNet",
    "channels": "Channels",
    "cuffs": "Cuff readings",
    "drugs": "Drug table",
    "report": "report",
    "export_selection": "Export 8 s from",
    "export_beats": "beats",
    "export_events": "events",
    "models": "Models",
    "fine_tune": "Fine-tune",
    "this_patient": "this patient",
    "threshold": "Quality threshold",
    "shortcuts": "Keys and mouse",
    "about": "About",
    "raters": "Raters",
}
"""Words in the title of the dialog that each command opens."""

STEPS = [
    ("faster", "speed", 2),
    ("slower", "speed", 1),
    ("page_forward", "playhead", 8),
    ("forward", "playhead", 9),
    ("mark_start", "selection", (9, 17)),
    ("nudge_forward", "playhead", 9.02),
    ("nudge_back", "playhead", 9),
    ("back", "playhead", 8),
    ("page_back", "playhead", 0),
    ("mark_end", "selection", (0, 9)),
    ("reject_line", "overrules", [False]),
    ("undo", "overrules", []),
    ("redo", "overrules", [False]),
    ("page_forward", "playhead", 8),
    ("mark_start", "selection", (8, 16)),
    ("accept_line", "overrules", [False, True]),
    ("mark_start", "selection", (8, 16)),
    ("reset_line", "overrules", [False]),
    ("mark_start", "selection", (8, 16)),
    ("clear", "selection", None),
    ("strip", "notes", 1),
    ("label_valid", "labels", ["valid"]),
    ("label_invalid", "labels", ["invalid"]),
    ("label_unsure", "labels", ["unsure"]),
    ("next_signal", "message", "No signal begins after this."),
    ("worst_beat", "message", "The agreement panel has no beats to go to."),
    ("end", "playhead", 150),
    ("next_event", "message", "No later event."),
    ("start", "playhead", 0),
    ("previous_event", "message", "No earlier event."),
    ("zoom_in", "span", 4),
    ("zoom_whole", "span", 150),
    ("zoom_reset", "span", 8),
    ("zoom_out", "span", 16),
    ("clock_time", "clock_time", False),
    ("calipers", "calipers", True),
    ("beat_markers", "beat_markers", True),
    ("ecg_paper", "ecg_paper", True),
    ("forward", "at start", False),
    ("hide_line", "line hidden", "all"),
    ("fail_line", "line hidden", "part"),
    ("light", "theme", "light"),
    ("agreement", "agreement", False),
    ("sidebar", "sidebar", False),
    ("go_to", "focus", "time"),
    ("search_notes", "focus", "search"),
    ("note", "focus", "note"),
    ("monitor", "full screen", True),
    ("hindsight", "lead", "vnet-hindsight"),
    ("label_here", "view", "label"),
    ("show_cohort", "view", "cohort"),
    ("train_quality", "view", "label"),
    ("evaluate", "view", "cohort"),
    ("show_label", "view", "label"),
    ("show_review", "view", "review"),
    ("reviewed", "reviewed", True),
    ("next_record", "record", "second"),
    ("previous_record", "record", "first"),
    ("demo", "record", "Simulated patient"),
    ("play", "playing", False),
]
"""In order: a command, and what must then have changed to what."""


def observe(window):
    state, review = window.state, window.review
    options, record, notes = state.display.options, state.document.record, review.sidebar.notes
    focus = {review.transport.time: "time", notes.query: "search", notes.editor: "note"}
    return vars(options) | {
        "speed": state.playback.speed,
        "playing": state.playback.playing,
        "playhead": round(state.timeline.playhead_s, 3),
        "at start": state.timeline.playhead_s == 0,
        "span": state.timeline.span_s,
        "selection": state.selection.range_s and tuple(round(each, 3) for each in state.selection.range_s),
        "overrules": [each.believed for each in load_overrules(record)],
        "notes": len(notes.notes),
        "labels": [label.verdict for label in LabelStore().labels()],
        "message": window.status.message.said,
        "line hidden": {None: "none", 0: "all"}.get(options.line_hidden_from_s, "part"),
        "theme": colours().name,
        "agreement": review.agreement.isVisible(),
        "sidebar": review.sidebar.isVisible(),
        "focus": focus.get(window.focusWidget()),
        "full screen": window.isFullScreen(),
        "lead": state.document.settings.methods[0],
        "view": window.views.current,
        "reviewed": review.sidebar.records.reviewed.isChecked(),
        "record": record.name,
    }


def choose(window, key):
    """By its text in the menu bar, so that an entry joined to the wrong action fails too."""
    text = next(entry.text for entry in ENTRIES if entry.key == key)
    menus = [action.menu() for action in window.menuBar().actions()]
    (action,) = [action for menu in menus for action in menu.actions() if action.text() == text]
    action.trigger()


@pytest.fixture
def window(open_window, patient, tmp_path):
    write_record(patient, tmp_path / "ward", "first")
    write_record(simulate(seed=4, duration_s=20), tmp_path / "ward", "second")
    return open_window(tmp_path / "ward", methods=("ppg-scaling", "cuff-hold"))


def test_no_command_goes_untried():
    tried = {*DIALOGS, *(key for key, _, _ in STEPS), "stop", "resume", "quit"}
    assert tried == {entry.key for entry in ENTRIES if isinstance(entry, Command)}


def test_each_command_has_its_effect(qtbot, window):
    for key, aspect, expected in STEPS:
        if aspect == "message":
            settle(qtbot, window)
        assert observe(window)[aspect] != expected, f"{key} has nothing to change"
        choose(window, key)
        with suppress(qtbot.TimeoutError):
            qtbot.waitUntil(lambda a=aspect, e=expected: observe(window)[a] == e, timeout=20_000)
        assert observe(window)[aspect] == expected, key


def test_each_dialog_is_the_one_that_its_command_names(qtbot, window):
    titles = []

    def dismiss():
        for dialog in window.findChildren(QDialog):
            if dialog.isVisible():
                titles.append(dialog.windowTitle().lower())
                dialog.reject()

    watcher = QTimer(window, interval=5, timeout=dismiss)  # Some dialogs do not return until answered.
    watcher.start()
    for key, words in DIALOGS.items():
        titles.clear()
        choose(window, key)
        qtbot.waitUntil(lambda: bool(titles), timeout=20_000)
        assert [words.lower() in title for title in titles] == [True], (key, titles)


def test_work_stops_and_resumes_and_the_window_quits(qtbot, window):
    window.state.document.revised.emit()
    choose(window, "stop")
    qtbot.waitUntil(window.status.resume.isVisible)
    choose(window, "resume")
    settle(qtbot, window)
    assert window.state.results.complete
    choose(window, "quit")
    assert not window.isVisible()


def test_each_submenu_offers_what_belongs_in_it(window):
    expected = {
        "recent": "first.hea",
        "export_plot": "Overview",
        "traces": "Held cuff",
        "other_channels": "no other channel",
        "gain": "All automatic",
        "methods": "LSTM",
        "lead": "PPG scaling",
        "cuff_source": "Derived from",
        "cuff_interval": "15 min",
    }
    assert set(expected) == {entry.key for entry in ENTRIES if isinstance(entry, Submenu)}
    for key, words in expected.items():
        assert any(words in text for text in menu_entries(window, key)), key
