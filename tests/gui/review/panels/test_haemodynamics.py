from dataclasses import replace

import pytest

from abpview.records.simulation import simulate
from abpview.signals.signal import Signal
from tests.support.constructed import PULSE, PULSE_MEAN, constructed_record
from tests.support.sidebar import BASELINES, open_panel, push
from tests.support.window import press, settle


def at(qtbot, window, time_s):
    panel = open_panel(window, "Measures")
    window.state.timeline.seek(time_s)
    settle(qtbot, window)
    return panel


def column(panel, source):
    return [label.text() for (_, of), label in panel.values.items() if of == source]


def test_measures_match_the_constructed_record_and_the_baseline_can_be_moved(qtbot, open_window):
    def sum_of_pressures(mean):
        return 2 * (mean - PULSE * PULSE_MEAN) + PULSE

    panel = at(qtbot, open_window(constructed_record(), methods=BASELINES), 300)
    stroke = 100 * sum_of_pressures(85) / sum_of_pressures(55)
    for source in ("line", "estimate"):
        assert list(map(float, column(panel, source))) == pytest.approx([PULSE, 0, stroke, stroke], abs=2)
    assert float(panel.arrival.text()) == pytest.approx(300, abs=5)
    assert "32 s before 09:05:00" in panel.heading.text()
    assert "PPG scaling" in panel.heading.text()
    push(panel.baseline_button)
    assert column(panel, "line")[2:] == ["100", "100"]
    assert panel.reasons.text() == ""
    assert "old cuff reading" in at(qtbot, panel.window(), 720).reasons.text()


def test_variation_is_withheld_when_the_rhythm_is_irregular(qtbot, open_window):
    record = simulate(duration_s=80, ectopic_s=range(20, 80, 5))
    panel = at(qtbot, open_window(record, methods=BASELINES), 70)
    assert column(panel, "line")[1] == "–"
    assert "Variation withheld: irregular rhythm." in panel.reasons.text()


def test_the_baseline_cannot_be_taken_where_the_line_fails(qtbot, open_window):
    record = simulate(duration_s=100)
    samples = record.abp.read(0, record.abp.length)
    samples[round(60 * record.abp.fs) : round(68 * record.abp.fs)] = 0
    record = replace(record, abp=Signal.of("ABP", "mmHg", record.abp.fs, samples))
    panel = at(qtbot, open_window(record, methods=BASELINES), 80)
    assert column(panel, "estimate")[2].isdigit()
    assert not panel.baseline_button.isEnabled()
    assert "where the arterial line fails" in panel.baseline.text()


def test_a_hidden_line_gives_no_measures(qtbot, open_window, patient):
    window = open_window(patient, methods=BASELINES)
    press(window, "H")
    panel = at(qtbot, window, 60)
    assert (set(column(panel, "line")), panel.reasons.text()) == ({"–"}, "The arterial line is hidden.")


def test_without_a_line_only_the_imputed_wave_is_measured(qtbot, open_window, patient):
    panel = at(qtbot, open_window(replace(patient, abp=None), methods=BASELINES), 60)
    assert panel.reasons.text() == "This record has no arterial line."
    assert all(text.isdigit() for text in column(panel, "estimate"))
