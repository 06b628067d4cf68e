import time
from dataclasses import replace
from datetime import datetime

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest

from tests.benchmarks.viewer_timing import Paints
from tests.support.window import click, drag, point, press, settle, wheel


def test_a_new_record_plays_and_space_pauses_it(qtbot, open_window, patient):
    window = open_window()
    window.show_record(patient)
    qtbot.waitUntil(lambda: window.state.timeline.playhead_s > 0.1, timeout=30_000)
    press(window, "Space")
    paused_at = window.state.timeline.playhead_s
    qtbot.wait(60)
    assert window.state.timeline.playhead_s == paused_at


def test_playback_keeps_to_the_clock_when_a_frame_is_late(qtbot, open_window, patient):
    window = open_window(patient)
    press(window, ".", ".", "Space")
    time.sleep(0.5)
    qtbot.waitUntil(lambda: window.state.timeline.playhead_s > 0)
    assert window.state.timeline.playhead_s >= 4 * 0.5


def test_speed_runs_from_a_quarter_to_sixty_and_playback_stops_at_the_end(qtbot, open_window, patient):
    window = open_window(patient)
    transport, playback = window.review.transport, window.state.playback
    press(window, *[","] * 9)
    assert transport.speed.currentText() == "0.25×"
    press(window, *["."] * 12, "End", "PgUp")
    assert transport.speed.currentText() == "60×"
    click(transport.buttons["play"], point(5, 5))
    assert playback.playing
    qtbot.waitUntil(lambda: not playback.playing)
    assert window.state.timeline.playhead_s == patient.duration_s


def test_keys_seek_and_zoom(open_window, patient):
    window = open_window(patient)
    timeline = window.state.timeline
    press(window, "PgDown", "PgDown", "Right", "PgUp")
    assert timeline.start_s == pytest.approx(9)
    press(window, "-", "-", "+")
    assert timeline.span_s == 16
    press(window, "Z")
    assert (timeline.start_s, timeline.stop_s) == (0, 150)
    press(window, "0", "Home")
    assert (timeline.playhead_s, timeline.span_s) == (0, 8)


def test_the_mouse_places_scrolls_and_zooms_about_the_pointer(open_window, patient):
    window = open_window(patient)
    traces, timeline = window.review.traces, window.state.timeline

    def at(time_s):
        return point(traces.time_scale.pixel(time_s), 60)

    click(traces, at(3))
    assert (timeline.playhead_s, timeline.start_s) == (pytest.approx(3, abs=0.02), 0)
    drag(traces, at(7), at(2))
    assert timeline.start_s == pytest.approx(5, abs=0.03)
    place = at(11)
    wheel(traces, place, 2)
    assert timeline.span_s < 5
    assert traces.time_scale.value(place.x()) == pytest.approx(11, abs=0.02)
    drag(traces, at(9), at(11), Qt.KeyboardModifier.ShiftModifier)
    assert window.state.selection.range_s == pytest.approx((9, 11), abs=0.02)


def test_the_overview_seeks_on_a_click_and_its_viewport_drags(open_window, patient):
    window = open_window(patient)
    overview, timeline = window.review.overview, window.state.timeline
    x = overview.time_scale.pixel
    click(overview, point(x(100), 30))
    assert timeline.playhead_s == pytest.approx(100, abs=0.2)
    before_s = timeline.start_s
    drag(overview, point(x(97), 30), point(x(47), 30))
    assert timeline.start_s == pytest.approx(before_s - 50, abs=0.3)


@pytest.mark.parametrize(
    ("typed", "playhead_s", "said"),
    [("0:00:30", 90, ""), ("45 s", 45, ""), ("3:00", 0, "outside the record"), ("soon", 0, "not a time")],
)
def test_going_to_a_clock_time_across_midnight(open_window, patient, typed, playhead_s, said):
    window = open_window(replace(patient, start=datetime(2020, 1, 1, 23, 59)))
    press(window, "G")
    QTest.keyClicks(window.focusWidget(), typed)
    press(window, "Return")
    assert window.state.timeline.playhead_s == playhead_s
    assert said in window.status.message.said


def test_t_switches_between_clock_and_elapsed_time(qtbot, open_window, patient):
    window = open_window(replace(patient, start=datetime(2020, 1, 1, 10, 30)))
    field = window.review.transport.time
    press(window, "PgDown")
    qtbot.waitUntil(lambda: field.text() == "10:30:08")
    press(window, "T")
    qtbot.waitUntil(lambda: field.text() == "0:00:08")


def test_a_change_is_painted_once_and_a_paused_window_rests(qtbot, open_window, patient):
    window = open_window(patient)
    window.state.playback.play_through(40)
    settle(qtbot, window)
    qtbot.wait(300)
    traces, plots = (
        Paints(each.viewport()) for each in (window.review.traces, window.review.agreement.plots)
    )
    press(window, "Right")
    settle(qtbot, window)
    qtbot.wait(300)
    assert (traces.count, plots.count) == (1, 0)
