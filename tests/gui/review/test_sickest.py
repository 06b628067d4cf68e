"""What the Review view says where a calm, wrong number would matter most."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from PyQt6.QtCore import QRectF

from abpview.gui.review.frame import Frame
from abpview.gui.review.readout import NO_VALUE
from abpview.gui.state.timeline import Mark
from abpview.gui.theme import blended, colours
from abpview.labelling.store import LabelStore
from abpview.quality.reasons import Reason
from abpview.records.events import Bolus, Infusion
from abpview.records.simulation import simulate
from abpview.signals.signal import Signal
from tests.support.window import go_to, inked, painted_words, press, settle

QUICK = ("ppg-scaling", "cuff-hold")
FS = 125


def altered(record, change, roles=("ecg", "ppg", "abp"), spans=None):
    """The record after `change(samples, role)` has been at the samples of each role."""
    signals = {}
    for role in roles:
        signal = getattr(record, role)
        samples = signal.read(0, signal.length)
        change(samples, role)
        signals[role] = replace(Signal.of(signal.name, signal.unit, FS, samples), spans=spans)
    changed = replace(record, **signals)
    return replace(changed, signals=(changed.ecg, changed.ppg, changed.abp))


def test_an_arrest_reads_as_no_pulse_with_the_pressure_that_the_line_measured(qtbot, open_window, patient):
    def stop_the_heart(samples, role):
        after_s = np.arange(len(samples) - 100 * FS) / FS
        noise = np.random.default_rng(0).normal(0, 0.003, len(after_s))
        falling = 20 + (samples[100 * FS] - 20) * np.exp(-after_s / 2)
        samples[100 * FS :] = noise + (falling if role == "abp" else np.median(samples))

    window = open_window(altered(patient, stop_the_heart), methods=QUICK)
    shown = go_to(qtbot, window, 126)
    assert (shown["heart_rate"].value, shown["abp"].value) == ("No pulse", "(20)")
    assert shown["ppg-scaling"].value == NO_VALUE
    assert "No pulse: no heartbeat" in painted_words(window.review.traces)


def test_the_heart_rate_names_its_source_or_why_there_is_none(qtbot, open_window, patient):
    def come_off(samples, role):
        samples[(30 if role == "ecg" else 110) * FS :] = np.nan

    record = altered(patient, come_off, roles=("ecg",))
    window = open_window(replace(record, abp=None, signals=(record.ecg, record.ppg)), methods=QUICK)
    before, after = (go_to(qtbot, window, time_s)["heart_rate"] for time_s in (20, 54))
    assert (before.note, after.note) == ("from ECG", "from PPG")
    assert int(after.value) == pytest.approx(int(before.value), abs=10)


def test_a_record_with_gaps_opens_at_its_signal_and_no_number_is_missing_unexplained(
    qtbot, open_window, patient
):
    def lose_files(samples, _):
        samples[: 20 * FS] = samples[60 * FS : 100 * FS] = np.nan

    spans = ((20 * FS, 60 * FS), (100 * FS, 150 * FS))
    window = open_window(altered(patient, lose_files, spans=spans))
    timeline = window.state.timeline
    assert (timeline.start_s, timeline.playhead_s) == (20, 20)
    shown = go_to(qtbot, window, 80)
    assert {shown[key].note for key in ("heart_rate", "quality", "abp", "vnet")} == {"Not recorded"}
    words = " ".join(painted_words(window.review.traces))
    assert "Not recorded" in words
    assert not any(word in words for word in ("Withheld", "failure", "poor"))
    press(window, "J")
    assert timeline.playhead_s == 100
    for time_s in (0, 20, 20.5, 22, 59, 61, 100, 101, 105, 150):
        for readout in go_to(qtbot, window, time_s).values():
            assert readout.value != NO_VALUE or readout.note, (time_s, readout.key)


def test_a_line_that_gives_no_reading_claims_none_and_leaves_no_empty_panel(open_window, patient):
    zeroed = altered(patient, lambda samples, _: samples.fill(0), roles=("abp",))
    window = open_window(replace(zeroed, cuffs=()), methods=QUICK)
    assert "derived" not in window.status.message.said
    assert not window.review.agreement.isVisible()


def test_overruling_reaches_the_figures_and_undo_takes_back_the_last_thing_done(qtbot, open_window, patient):
    window = open_window(patient, methods=QUICK)
    notes, agreement = window.review.sidebar.notes, window.review.agreement
    agreement.choose_scope("record")
    go_to(qtbot, window, 50)
    every_beat = agreement.plots.pairs.beats
    press(window, "X")
    assert "Select a stretch" in window.status.message.said

    def state_after(*keys):
        press(window, *keys)
        settle(qtbot, window)
        return len(notes.notes), len(LabelStore().labels()), agreement.plots.pairs.beats < every_beat

    assert state_after("R", "I") == (1, 1, False)
    window.state.selection.select(40, 56)
    assert state_after("X") == (1, 1, True)
    assert "rejected by the reviewer" in window.review.numbers.shown["abp"].note
    assert state_after("Ctrl+Z") == (1, 1, False)
    assert state_after("Ctrl+Z") == (1, 0, False)
    assert state_after("Ctrl+Z") == (0, 0, False)
    assert state_after("Ctrl+Y") == (1, 0, False)


def test_doses_boluses_and_saturation_are_those_of_the_moment(qtbot, open_window, patient):
    charted = replace(
        patient,
        infusions=(Infusion(30, 100, "norepinephrine", 0.08, "mcg/kg/min"),),
        boluses=(Bolus(20, "saline", 500, "mL", True),),
        spo2=Signal.of("SpO2", "%", 1, [97] * 40 + [88] * 40 + [np.nan] * 70),
    )
    window = open_window(charted, methods=QUICK)
    early, middle, late = (go_to(qtbot, window, time_s) for time_s in (20, 50, 120))
    assert [each["spo2"].value for each in (early, middle, late)] == ["97", "88", NO_VALUE]
    assert (middle["dose 0"].title, middle["dose 0"].value) == ("Norepinephrine", "0.08 mcg/kg/min")
    assert "dose 0" not in early | late
    window.resize(1366, 800)
    assert "Saline bolus 500 mL" in painted_words(window.review.overview)


def test_the_limit_of_hypotension_is_drawn_where_the_user_set_it(qtbot, open_window, patient):
    window = open_window(patient, methods=("cuff-hold",))
    go_to(qtbot, window, 40)
    traces = window.review.traces
    for limit in (65, 55):
        window.state.display.change(low_mean=limit)
        ink = blended(colours().warning, 0.55, colours().canvas)
        _, y = inked(traces, ink, traces.pressure.area.adjusted(0, 40, 0, -20))
        assert traces.pressure.y.value(np.bincount(y).argmax() + 0.5) == pytest.approx(limit, abs=1)


def test_zoomed_out_a_flush_does_not_flatten_the_pressure(qtbot, open_window):
    def flush(samples, _):
        for start_s in range(100, 900, 132):
            samples[start_s * FS : (start_s + 3) * FS] = 300

    window = open_window(altered(simulate(seed=3, duration_s=900), flush, ("abp",)), methods=("cuff-hold",))
    press(window, "Z")
    settle(qtbot, window)
    window.review.traces.grab()
    assert window.review.traces.pressure.y.high < 200


def test_readings_that_crowd_one_part_of_a_long_record_do_not_bury_its_trend(open_window, patient):
    def triangles(interval_s):
        cuffs = tuple(replace(patient.cuffs[0], time_s=6 + each * interval_s) for each in range(10))
        overview = open_window(replace(patient, cuffs=cuffs), methods=("cuff-hold",)).review.overview
        with patch.object(Frame, "cuffs") as drawing:
            overview.redraw.request()
            overview.redraw.flush()
            overview.grab()
        return drawing.called

    assert (triangles(15), triangles(1)) == (True, False)


def test_estimated_hypotension_is_not_shaded_as_measured(open_window, patient):
    window = open_window(replace(patient, abp=None), methods=("cuff-hold",))
    overview, x = window.review.overview, window.review.overview.time_scale
    area = QRectF(x.pixel(20.0), 12, x.pixel(40.0) - x.pixel(20.0), 8).toRect()

    def shades(estimated):
        window.state.marks.show("events", [Mark(15, 45, "", "bad", shaded=True, estimated=estimated)])
        overview.redraw.flush()
        image = overview.grab(area).toImage()
        return {image.pixelColor(across, 1).name() for across in range(image.width())}

    solid, hatched = shades(False), shades(True)
    assert len(solid) == 1 < len(hatched)
    assert not solid & hatched


def test_the_chance_the_band_and_a_doubt_reach_the_screen(qtbot, open_window, patient):
    window = open_window(patient)
    trends, overview = window.state.results.trends, window.review.overview
    trends.p_hypotension["vnet"][:] = 0.62
    trends.doubted["vnet"].add(round(patient.cuffs[0].time_s, 2))
    shown = go_to(qtbot, window, patient.cuffs[0].time_s + 5.5)
    assert "62% chance of mean <65" in painted_words(window.review.numbers)
    assert shown["cuff"].note.endswith("doubted")
    assert any(word.endswith(", doubted") for word in painted_words(window.review.traces))
    press(window, "Z")
    settle(qtbot, window)
    traces, foot = window.review.traces, window.review.traces.pressure.area.adjusted(0, 60, 0, 0).toRect()
    with_band = overview.grab().toImage(), traces.grab(foot).toImage()
    window.state.display.show_trace("band", False)
    assert overview.grab().toImage() != with_band[0]
    assert traces.grab(foot).toImage() != with_band[1]


def test_a_window_that_is_poor_by_its_neighbour_says_so(qtbot, open_window, patient):
    window = open_window(patient, methods=QUICK)
    go_to(qtbot, window, 41)
    summary = window.state.results.summaries[0]
    summary.cells.quality[9] = 0.57
    summary.cells.withheld["ppg-scaling"][9] = Reason.PPG_POOR
    window.state.results.trends.quality_threshold = 0.3
    window.state.results.trends.add(summary)
    assert "0.57 poor: under 0.70 and next to a poor window" in painted_words(window.review.traces)


def test_a_lone_poor_window_says_that_its_estimate_is_kept(qtbot, open_window, patient):
    window = open_window(patient, methods=QUICK)
    go_to(qtbot, window, 41)
    summary = window.state.results.summaries[0]
    summary.cells.quality[9] = 0.25
    window.state.results.trends.add(summary)
    assert "0.25 poor: under 0.40, but too brief to withhold" in painted_words(window.review.traces)
