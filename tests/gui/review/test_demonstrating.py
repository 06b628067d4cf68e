from PyQt6.QtCore import QRectF

from abpview.gui.theme import colours
from tests.support.window import go_to, inked, menu_entries, painted_words, press, settle


def whole_record(qtbot, window):
    window.review.agreement.choose_scope("record")
    settle(qtbot, window)
    return window.review.agreement.plots.pairs


def test_hiding_the_line_hides_all_that_it_measured_until_it_is_revealed(qtbot, open_window, patient):
    window = open_window(patient)
    review = window.review
    go_to(qtbot, window, 50)
    press(window, "H")
    assert whole_record(qtbot, window) is None
    assert "Press H" in review.agreement.plots.why_empty
    assert review.numbers.shown["abp"].value == "– –"
    assert "/" in review.numbers.shown["vnet"].value
    assert (
        len(inked(review.traces, colours().abp, review.traces.pressure.area.adjusted(0, 40, 0, -40))[0]) == 0
    )
    assert (
        len(inked(review.overview, colours().abp, QRectF(review.overview.rect()).adjusted(0, 12, 0, 0))[0])
        == 0
    )
    press(window, "H")
    assert whole_record(qtbot, window).beats > 100
    assert "/" in review.numbers.shown["abp"].value


def test_the_line_can_fail_from_a_moment(qtbot, open_window, patient):
    window = open_window(patient)
    go_to(qtbot, window, 50)
    press(window, "Shift+H", "Right", "Right")
    assert whole_record(qtbot, window).methods["vnet"].clouds[0].time_s.max() < 50
    traces = window.review.traces
    x, _ = inked(traces, colours().abp, traces.pressure.area.adjusted(0, 40, 0, -40))
    assert 49 < traces.time_scale.value(x.max()) < 50.05
    assert "Demonstration: arterial line hidden" in painted_words(traces)
    assert window.review.transport.buttons["hide_line"].isChecked()
    assert "/" in go_to(qtbot, window, 30)["abp"].value


def test_the_source_and_interval_of_cuff_readings_change_the_agreement(qtbot, open_window, patient):
    window = open_window(patient)

    def choose(submenu, entry):
        menu_entries(window, submenu)[entry].trigger()
        bias = whole_record(qtbot, window).methods["cuff-hold"].clouds[0].limits.bias
        return [cuff.source for cuff in window.state.results.cuffs], bias

    rare, rare_bias = choose("cuff_source", "Derived from the arterial line")
    frequent, frequent_bias = choose("cuff_interval", "1 min")
    assert (rare, frequent) == (["derived"], ["derived"] * 3)
    assert rare_bias != frequent_bias
    assert choose("cuff_source", "The record's own (3)")[0] == ["simulated"] * 3


def test_the_monitor_layout_keeps_the_warnings_and_escape_leaves_it(open_window, patient):
    window = open_window(patient)
    panels = window.review.sidebar, window.review.agreement, window.menuBar()
    press(window, "F11")
    assert window.isFullScreen()
    assert not any(panel.isVisible() for panel in panels)
    assert window.header.simulated.isVisible()
    assert window.status.notice.isVisible()
    press(window, "Esc")
    assert not window.isFullScreen()
    assert all(panel.isVisible() for panel in panels)
