import math
from dataclasses import replace

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest

from abpview.records.events import Annotation, Bolus
from abpview.records.simulation import simulate
from abpview.review.limits import load_limits
from tests.support.constructed import constructed_record
from tests.support.sidebar import BASELINES, click_row, open_panel, push, rows, type_text
from tests.support.window import go_to, point, press, settle


@pytest.fixture
def window(open_window):
    return open_window(constructed_record(), methods=BASELINES)


def test_an_episode_is_listed_with_its_figures_and_a_click_shows_it(window):
    panel, timeline = open_panel(window, "Events"), window.state.timeline
    assert [row.split("\n")[0] for row in rows(panel.list)] == [
        *("Turned", "Hypotension", "Norepinephrine started", "Norepinephrine raised", "Disagreement"),
        *("Hypotension", "Disagreement", "Hypertension", "Norepinephrine stopped"),
    ]
    click_row(panel.list, 1)
    assert timeline.start_s < 200 < 320 < timeline.stop_s
    assert "2 min" in rows(panel.list)[1]
    for said in ("Lowest mean 55 mmHg", "mmHg·min under 65", "only when the cuff did"):
        assert said in panel.details.text()
    click_row(panel.list, 0)
    assert (timeline.start_s, timeline.stop_s) == (96, 104)


def test_the_list_scrolls_to_where_the_playhead_is(qtbot, open_window, patient):
    marks = tuple(Annotation(float(time_s), f"Mark {time_s}") for time_s in range(1, 60))
    window = open_window(replace(patient, annotations=marks), methods=BASELINES)
    events = open_panel(window, "Events").list
    for time_s in (30, 5):
        go_to(qtbot, window, time_s + 0.5)
        assert events.items[events.indexAt(point(5, 5)).row()].title == f"Mark {time_s}"


def test_no_later_event_is_not_claimed_of_a_record_that_is_not_analysed(window):
    press(window, "End")
    window.state.document.revised.emit()
    press(window, "E")
    assert "not all of the record is analysed" in window.status.message.said


def test_keys_step_through_events_from_wherever_the_playhead_is(window):
    timeline, visited = window.state.timeline, []
    for key in ("E", "E", "E", "Shift+E", "End", "Shift+E"):
        press(window, key)
        visited.append(round(timeline.playhead_s))
    assert visited == [100, 200, 300, 200, 1000, 900]
    press(window, "E")
    assert window.status.message.said == "No later event."


def test_one_kind_can_be_stepped_through(window):
    panel = open_panel(window, "Events")
    QTest.keyClick(panel.kinds, Qt.Key.Key_Down)
    assert panel.kinds.currentText() == "Patient and drugs (6)"
    for _ in range(4):
        QTest.keyClick(panel.kinds, Qt.Key.Key_Down)
    assert panel.kinds.currentText() == "Hypotension (2)"
    push(panel.next_button)
    push(panel.next_button)
    assert window.state.timeline.playhead_s == pytest.approx(540, abs=1)


def test_limits_typed_in_apply_at_once_and_are_kept(qtbot, window):
    panel = open_panel(window, "Events")
    push(panel.limits_button)
    panel.form.boxes["least_s"].setFocus()
    press(window, "Ctrl+A")
    type_text(window, "30\r")
    settle(qtbot, window)
    assert panel.kinds.findText("Hypotension (3)") > 0
    assert load_limits().least_s == 30


def test_hiding_the_line_leaves_only_what_the_estimate_shows(qtbot, window):
    press(window, "H")
    settle(qtbot, window)
    titles = [row.split("\n")[0] for row in rows(window.review.sidebar.events.list)]
    shown = {title for title in titles if "Norepinephrine" not in title}
    assert shown == {"Turned", "Hypotension by cuff", "Imputed hypotension"}
    marks = {mark.text: mark for mark in window.state.marks.layers["events"]}
    imputed, measured = marks["Imputed hypotension"], marks["Hypotension by cuff"]
    assert (imputed.estimated, measured.estimated) == (True, False)
    assert imputed.colour != measured.colour
    assert "Line:" not in window.review.sidebar.events.status.text()


def test_the_time_under_the_limit_stands_under_the_list(window):
    status = open_panel(window, "Events").status
    assert status.isVisible()
    worst, heading, line, area, cuff, *_ = status.text().splitlines()
    assert worst.startswith("Worst: Hypotension at 09:0")
    assert (heading, cuff) == ("Mean under 65 mmHg:", "Cuff: 1 of 4 readings")
    assert line.startswith("Line: 4 min 40 s of 16 min")
    assert area.startswith("Area 43 mmHg·min, time-weighted average 2.")


def test_a_row_grows_to_hold_its_text_and_every_panel_fits_a_small_window(open_window):
    words = "Turned onto the left side, and the transducer levelled again afterwards"
    marks = (Annotation(5, "Turned"), Annotation(10, words))
    window = open_window(replace(simulate(duration_s=30), annotations=marks), methods=BASELINES)
    entries = open_panel(window, "Events").list
    short, long = (entries.visualRect(entries.model().index(row)).height() for row in (0, 1))
    lines = math.ceil(entries.fontMetrics().horizontalAdvance(words) / entries.viewport().width())
    assert lines > 1
    assert long >= short + (lines - 1) * entries.fontMetrics().height()
    push(window.review.sidebar.events.limits_button)
    for panel in window.review.sidebar.panels.values():
        assert panel.minimumSizeHint().width() <= 230
        assert panel.minimumSizeHint().height() <= 250


def test_an_empty_list_says_why(open_window):
    assert open_window().review.sidebar.events.list.placeholder == "Open a record to see its events."


def test_a_bolus_is_listed_with_its_amount(open_window):
    record = replace(simulate(duration_s=30), boluses=(Bolus(10, "NaCl 0.9%", 500, "mL", True),))
    assert "NaCl 0.9% bolus\n0:00:10 · 500 mL" in rows(
        open_window(record, methods=BASELINES).review.sidebar.events.list
    )
