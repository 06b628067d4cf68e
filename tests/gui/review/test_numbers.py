from dataclasses import replace

import numpy as np
import pytest

from abpview.records.simulation import simulate
from abpview.signals.signal import Signal
from tests.support.window import go_to, painted_words, poorest_s


def pressures(readout):
    return [*map(float, readout.value.split("/")), float(readout.mean.strip("(~)"))]


def test_the_numbers_are_those_of_the_last_five_seconds(qtbot, open_window, patient):
    window = open_window(patient)
    shown = go_to(qtbot, window, 50)
    abp, ecg = patient.abp.read(45 * 125, 50 * 125), patient.ecg.read(40 * 125, 50 * 125)
    assert pressures(shown["abp"]) == pytest.approx([abp.max(), abp.min(), abp.mean()], abs=6)
    r_peaks = np.flatnonzero(np.diff((ecg > 0.6 * ecg.max()).astype(int)) == 1)
    assert int(shown["heart_rate"].value) == pytest.approx(60 * 125 / np.diff(r_peaks).mean(), abs=3)
    cuff = patient.cuffs[0]
    assert pressures(shown["cuff"]) == [cuff.sys, cuff.dia, cuff.map]
    assert shown["cuff"].note == "44 s ago"
    assert shown["vnet"].unit.startswith("estimate")
    assert shown["vnet"].note.startswith("90% band ±")


def test_a_simulated_patient_and_a_derived_reading_are_called_so(qtbot, open_window, patient):
    window = open_window(patient)
    assert window.header.simulated.isVisible()
    assert go_to(qtbot, window, 50)["cuff"].title == "Simulated reading"
    window = open_window(replace(patient, cuffs=(), simulated=False))
    assert not window.header.simulated.isVisible()
    assert go_to(qtbot, window, 50)["cuff"].title == "Derived reading"
    assert "derived from the arterial line" in window.status.message.said


def test_a_withheld_estimate_shows_its_reason_and_no_number(qtbot, open_window, patient):
    window = open_window(patient)
    for time_s, reason in ((3, "no cuff reading yet"), (poorest_s(window), "poor PPG quality")):
        readout = go_to(qtbot, window, time_s)["vnet"]
        assert (readout.value, readout.note) == ("– –", f"Withheld: {reason}")
        assert f"Withheld: {reason}" in " ".join(painted_words(window.review.traces))


def test_an_old_reading_is_marked_stale(qtbot, open_window):
    window = open_window(simulate(duration_s=400, cuff_interval_s=3600), methods=("ppg-scaling", "cuff-hold"))
    assert "stale" not in go_to(qtbot, window, 290)["cuff"].note
    shown = go_to(qtbot, window, 350)
    assert shown["cuff"].note == "5 min 44 s ago, stale"
    assert shown["ppg-scaling"].note.startswith("Stale")
    assert "Stale: the reading is old" in painted_words(window.review.traces)


def test_with_neither_line_nor_cuff_it_asks_for_a_reading_and_shows_no_pressure(qtbot, open_window, patient):
    window = open_window(replace(patient, abp=None, cuffs=()))
    shown = go_to(qtbot, window, 50)
    assert {shown[key].value for key in ("vnet", "ppg-scaling", "cuff")} == {"– –"}
    assert "A cuff reading is needed" in window.notices.text
    assert window.notices.remedy.text() == "Cuff readings…"


def test_a_dead_line_gives_no_number(qtbot, open_window, patient):
    samples = patient.abp.read(0, patient.abp.length)
    samples[100 * 125 :] = 0
    window = open_window(replace(patient, abp=Signal.of("ABP", "mmHg", 125, samples)))
    shown = go_to(qtbot, window, 130)
    assert shown["abp"].value == "– –"
    assert "line" in shown["abp"].note
    assert "/" in shown["vnet"].value


@pytest.mark.parametrize(("missing", "notice"), [("ecg", "There is no ECG"), ("ppg", "No PPG was found")])
def test_a_missing_channel_is_explained(qtbot, open_window, patient, missing, notice):
    window = open_window(replace(patient, **{missing: None}), methods=("ptt-regression", "cuff-hold"))
    assert "/" in go_to(qtbot, window, 50)["abp"].value
    assert notice in window.notices.text
    assert missing not in [lane.key for lane in window.review.traces.lanes]
