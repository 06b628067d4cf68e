import pytest

from abpview.gui.saved_state import kept_theme
from abpview.userdata.record_values import read_record_value, write_record_value
from abpview.userdata.settings import read_setting, settings_path, write_setting
from tests.support.recordings import write_record
from tests.support.window import go_to, menu_entries, press, show


@pytest.fixture
def header(patient, tmp_path):
    return write_record(patient, tmp_path / "here", "first")


def test_the_view_and_layout_come_back_even_after_the_record_has_moved(qtbot, open_window, header):
    window = open_window(header)
    go_to(qtbot, window, 100)
    press(window, "-", "B", ".", "F9", "Ctrl+T")
    menu_entries(window, "traces")["PPG"].trigger()
    menu_entries(window, "cuff_interval")["2 min"].trigger()
    window.review.agreement.choose_scope("view")
    start_s = window.state.timeline.start_s
    window.close()

    again = open_window(header.parent.rename(header.parent.with_name("there")) / header.name)
    state = again.state
    assert (state.timeline.playhead_s, state.timeline.start_s, state.timeline.span_s) == (100, start_s, 16)
    assert (state.playback.speed, state.document.settings.derived_interval_s) == (2, 120)
    assert [lane.key for lane in again.review.traces.lanes] == ["ecg", "abp"]
    assert again.commands["beat_markers"].isChecked()
    assert again.review.agreement.scope.currentText() == "Beats in view"
    assert not again.review.sidebar.isVisible()
    assert kept_theme() == "light"


def test_a_demonstration_and_derived_readings_do_not_follow_to_the_next_record(
    qtbot, open_window, header, patient
):
    window = open_window(header)
    press(window, "H")
    menu_entries(window, "cuff_interval")["2 min"].trigger()
    show(qtbot, window, patient)
    assert window.state.results.cuffs == list(patient.cuffs)
    assert not window.commands["hide_line"].isChecked()


def test_nonsense_in_what_was_kept_is_ignored(open_window, header):
    window = open_window(header)
    identity = window.state.document.record.identity
    window.close()
    nonsense = {
        "playhead_s": float("nan"),
        "span_s": -1.0,
        "speed": 7.0,
        "channels": [99],
        "gains": {"ecg": 0},
    }
    write_record_value(identity, "view", {"format_version": 1} | nonsense)
    write_setting("viewer.layout", {"format_version": 1, "methods": ["gone"], "geometry": "zz", "tab": 40})
    state = open_window(header).state
    assert (state.timeline.playhead_s, state.playback.speed) == (0, 1)
    assert state.results.complete


def test_what_a_newer_version_kept_is_left_alone(open_window, header):
    window = open_window(header)
    identity, newer = window.state.document.record.identity, {"format_version": 2, "more": True}
    write_record_value(identity, "view", newer)
    write_setting("viewer.layout", newer)
    window.close()
    assert read_record_value(identity, "view") == read_setting("viewer.layout", None) == newer


def test_damaged_settings_are_reported_and_not_overwritten(open_window):
    settings_path().write_text("{")
    window = open_window()
    assert "damaged" in window.error.text
    window.close()
    assert settings_path().read_text() == "{"


def test_methods_chosen_in_the_menu_come_back_but_not_those_of_the_command_line(open_window):
    window = open_window()
    menu_entries(window, "methods")["PPG scaling"].trigger()
    window.close()
    open_window(methods=("lstm", "cuff-hold")).close()
    assert open_window().state.document.settings.methods == ("vnet", "cuff-hold")
