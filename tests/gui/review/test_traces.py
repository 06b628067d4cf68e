from dataclasses import replace

import numpy as np
import pytest
from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtGui import QHelpEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QToolTip

from abpview.gui.review.estimates import drawn_estimate
from abpview.gui.theme import colours
from abpview.signals.signal import Signal
from tests.support.window import (
    click,
    drag,
    go_to,
    inked,
    menu_entries,
    painted_words,
    point,
    press,
    settle,
    surface,
    wheel,
)


def lane(window, key):
    return next(each for each in window.review.traces.lanes if each.key == key)


def body(window):
    """The pressure lane under its legend."""
    return lane(window, "abp").area.adjusted(0, 40, 0, 0)


def test_the_true_trace_is_drawn_where_its_samples_are(qtbot, open_window, patient):
    window = open_window(patient, methods=("cuff-hold",))
    go_to(qtbot, window, 40)
    traces = window.review.traces
    x, y = inked(traces, colours().abp, body(window))
    x, y = np.unique(x), np.array([y[x == column].mean() for column in np.unique(x)])
    time_s, drawn = traces.time_scale.value(x + 0.5), traces.pressure.y.value(y + 0.5)
    true = np.interp(time_s, np.arange(patient.abp.length) / 125, patient.abp.read(0, patient.abp.length))
    assert len(x) > 300
    assert np.median(np.abs(drawn - true)) < 1


def test_a_click_on_the_legend_or_the_menu_hides_a_trace(qtbot, open_window, patient):
    window = open_window(patient)
    go_to(qtbot, window, 40)
    traces, colour = window.review.traces, colours().method("vnet")
    assert len(inked(traces, colour, body(window))[0]) > 100
    click(traces, traces.pressure.legend.places["vnet"].center().toPoint())
    assert len(inked(traces, colour, body(window))[0]) == 0
    assert "vnet" not in window.review.numbers.shown
    menu_entries(window, "traces")["ECG"].trigger()
    assert [each.key for each in traces.lanes] == ["ppg", "abp"]


def test_the_band_surrounds_the_estimate_and_can_be_hidden(qtbot, open_window, patient):
    window = open_window(patient)
    go_to(qtbot, window, 40)
    traces = window.review.traces
    with_band = traces.grab().toImage()
    vnet = drawn_estimate(traces.time_scale, window.state, window.state.shown_methods[0])
    assert (vnet.band[0] < vnet.lines[0]).all()
    assert (vnet.lines[0] < vnet.band[1]).all()
    menu_entries(window, "traces")["90% band"].trigger()
    area = body(window).toRect()
    assert traces.grab().toImage().copy(area) != with_band.copy(area)


def test_a_per_beat_method_is_drawn_as_steps(qtbot, open_window, patient):
    window = open_window(patient, methods=("ptt-regression", "cuff-hold"))
    go_to(qtbot, window, 40)
    drawn = drawn_estimate(window.review.traces.time_scale, window.state, window.state.shown_methods[0])
    systolic, diastolic = drawn.lines
    assert (systolic > diastolic).all()
    assert 2 <= len(set(systolic)) <= 20


def test_a_gap_is_drawn_as_a_gap(qtbot, open_window, patient):
    samples = patient.ecg.read(0, patient.ecg.length)
    samples[2 * 125 : 5 * 125] = np.nan
    window = open_window(replace(patient, ecg=Signal.of("II", "mV", 125, samples)))
    traces = window.review.traces
    x, _ = inked(traces, colours().ecg, lane(window, "ecg").area.adjusted(0, 20, 0, 0))
    time_s = traces.time_scale.value(x)
    assert time_s.min() < 2 < 5 < time_s.max()
    assert not ((time_s > 2.03) & (time_s < 4.97)).any()
    assert "Not recorded" in painted_words(traces)


def test_the_crosshair_reads_every_trace(qtbot, open_window, patient):
    window = open_window(patient)
    go_to(qtbot, window, 40)
    traces = window.review.traces
    at = point(traces.time_scale.pixel(37), 80)
    QTest.mouseMove(surface(traces), at)
    words = dict(each.split("  ")[:2] for each in painted_words(traces) if "  " in each)
    sample = round(traces.time_scale.value(at.x()) * 125)
    for name, signal in (("ECG II", patient.ecg), ("Arterial line", patient.abp)):
        assert float(words[name].split()[0]) == pytest.approx(signal.read(sample, sample + 1)[0], 0.01, 0.01)
    assert {"PPG PLETH", "V-Net estimate", "PPG scaling estimate"} < set(words)


def test_calipers_measure_time_rate_and_pressure_also_across_channels(qtbot, open_window, patient):
    window = open_window(patient)
    go_to(qtbot, window, 40)
    traces, x = window.review.traces, window.review.traces.time_scale.pixel
    press(window, "C")
    traces.repaint()
    y = traces.pressure.y.pixel

    def reading():
        return next(each for each in painted_words(traces) if " ms" in each).split("  ·  ")

    drag(traces, point(x(35), y(70.0)), point(x(36), y(110.0)))
    interval, rate, height = reading()
    assert int(interval.removesuffix(" ms")) == pytest.approx(1000, abs=15)
    assert int(rate.removesuffix("/min")) == pytest.approx(60, abs=1)
    assert float(height.split()[1]) == pytest.approx(40, abs=1)
    ecg, ppg = (lane(window, key).area.center().y() for key in ("ecg", "ppg"))
    drag(traces, point(x(38), ecg), point(x(38.3), ppg))
    assert reading()[-1] == "ECG II to PPG PLETH"
    press(window, "Esc", "[", *["Shift+Right"] * 25, "]")
    assert reading()[:2] == ["500 ms", "120/min"]


def test_beat_markers_stand_on_the_r_peaks(qtbot, open_window, patient):
    window = open_window(patient)
    go_to(qtbot, window, 40)
    traces, area = window.review.traces, lane(window, "ecg").area
    assert len(inked(traces, colours().text, area)[0]) == 0
    press(window, "B")
    samples = (traces.time_scale.value(inked(traces, colours().text, area)[0]) * 125).astype(int)
    ecg = patient.ecg.read(0, patient.ecg.length)
    assert len(samples) > 8
    assert all(ecg[at - 8 : at + 8].max() > 0.6 * ecg[30 * 125 : 45 * 125].max() for at in samples)


def test_ecg_paper_runs_at_25_mm_a_second_until_the_zoom_changes(open_window, patient):
    window = open_window(patient)
    traces = window.review.traces
    press(window, "P")
    window.resize(1200, 700)
    assert "25 mm/s, 10 mm/mV" in painted_words(traces)
    assert 1 / traces.time_scale.per_pixel == pytest.approx(25 * traces.pixels_per_mm)
    assert 1 / lane(window, "ecg").y.per_pixel == pytest.approx(10 * traces.pixels_per_mm)
    press(window, "-")
    assert not window.review.transport.buttons["ecg_paper"].isChecked()
    assert "25 mm/s, 10 mm/mV" not in painted_words(traces)


def test_gain_changes_one_channel(open_window, patient):
    window = open_window(patient)
    traces = window.review.traces

    def scales():
        traces.repaint()
        return np.array([each.y.per_pixel for each in traces.lanes])

    before = scales()
    wheel(traces, lane(window, "ppg").area.center().toPoint(), 4, Qt.KeyboardModifier.ControlModifier)
    assert before / scales() == pytest.approx([1, 2, 1])
    menu_entries(window, "gain")["All automatic"].trigger()
    assert scales() == pytest.approx(before)


def test_another_channel_can_be_shown(qtbot, open_window, patient):
    breath = Signal.of("<b>Resp & co", "Ohm", 25, np.sin(np.arange(150 * 25) / 16))
    window = open_window(replace(patient, signals=(*patient.signals, breath)))
    menu_entries(window, "other_channels")["<b>Resp && co"].trigger()
    settle(qtbot, window)
    assert "<b>Resp & co, Ohm" in painted_words(window.review.traces)
    assert lane(window, "channel 3").value_at(1) == pytest.approx(np.sin(25 / 16))


def test_what_a_method_learned_from_is_shaded(qtbot, open_window, patient):
    window = open_window(patient)
    window.state.results.analysis.learned["vnet"] = (0, 120)
    go_to(qtbot, window, 40)
    assert "Learned from: not scored" in painted_words(window.review.traces)
    go_to(qtbot, window, 140)
    assert "Learned from: not scored" not in painted_words(window.review.traces)


def test_tool_tips_explain_the_band_and_name_what_is_on_the_overview(open_window, patient):
    window = open_window(patient)
    traces, overview = window.review.traces, window.review.overview

    def tip(widget, at):
        QApplication.sendEvent(surface(widget), QHelpEvent(QEvent.Type.ToolTip, at, widget.mapToGlobal(at)))
        return QToolTip.text()

    traces.repaint()
    assert "nine times in ten" in tip(traces, traces.pressure.legend.places["band"].center().toPoint())
    assert "Hand moves" in tip(overview, point(overview.time_scale.pixel(70), 20))
    QToolTip.hideText()
