from dataclasses import replace

import numpy as np
import pytest

from abpview.agreement.line import Line, line_states
from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import Settings
from abpview.records.opening import open_record
from abpview.signals.conditioning import conditioned
from abpview.signals.signal import Signal
from tests.support.hearts import FS, beats_at, during, heart_waves, pulse_wave, record_of, reviewed

BEATS_S = beats_at((0.5, 80, 75))
SETTINGS = Settings(methods=("cuff-hold",))


def alone(record):
    return line_states(conditioned(record.abp, 0, 8000))


@pytest.mark.parametrize(("smoothed_s", "state"), [(0.01, Line.OK), (0.3, Line.DAMPED)])
def test_small_beats_in_step_with_the_heart_are_real_unless_they_rise_slowly(smoothed_s, state):
    waves = heart_waves(BEATS_S, 80)
    pulse = np.convolve(pulse_wave(BEATS_S, 80), np.ones(round(smoothed_s * FS)), "same")
    waves["ABP"] = 75 + 13 * (pulse - pulse.mean()) / np.ptp(pulse[during(20, 40)])
    record = record_of(waves)
    assert set(alone(record)[2:-1]) == {Line.DAMPED}
    assert set(reviewed(record)[0].cells.line[2:-1]) == {state}


def test_waves_that_are_not_the_hearts_are_an_artifact_and_give_no_reading():
    waves = heart_waves(BEATS_S, 80)
    waves["ABP"][during(20, 60)] = 60
    waves["ABP"][during(40, 52)] += 90 * pulse_wave(beats_at((0, 12, 131)), 12)
    record = record_of(waves)
    assert alone(record)[11] == Line.OK
    summary = Analysis(record, replace(SETTINGS, derived_interval_s=40)).whole()
    assert Line.OK not in summary.cells.between(20, 60).line
    assert [cuff.time_s for cuff in summary.cuffs if 20 < cuff.time_s <= 60] == []


def test_a_reading_far_from_the_seconds_before_it_is_taken_later():
    waves = heart_waves(BEATS_S, 80)
    waves["ABP"][during(40, 44)] += 40
    record = record_of(waves)
    assert alone(record)[10] == Line.OK
    first, second = Analysis(record, replace(SETTINGS, derived_interval_s=40)).cuffs_between(0, 80)
    assert second.time_s == 48
    assert second.map == pytest.approx(first.map, abs=15)


def test_a_reading_knows_nothing_of_what_follows_it():
    record = record_of(heart_waves(BEATS_S, 80))
    samples = record.abp.read(0, record.abp.length)
    samples[during(45, 80)] = 0
    changed = replace(record, abp=Signal.of("ABP", "mmHg", FS, samples))
    settings = replace(SETTINGS, derived_interval_s=40)
    assert (
        Analysis(changed, settings).cuffs_between(40, 45)
        == Analysis(record, settings).cuffs_between(40, 45)
        != ()
    )


def test_real_small_beats_are_believed(shared_data):
    analysis = Analysis(open_record(shared_data / "long" / "83404654_0018"), SETTINGS)
    assert set(analysis.block(2).summary.cells.between(660, 700).line) == {Line.OK}


def test_a_real_artifact_is_neither_a_pressure_nor_a_reading(shared_data):
    analysis = Analysis(open_record(shared_data / "long" / "83404654.hea"), SETTINGS)
    assert Line.OK not in analysis.block(757).summary.cells.between(242_260, 242_360).line
    assert analysis.cuffs_between(242_260, 242_360) == ()


def test_absent_files_of_a_real_download_are_not_recorded(shared_data):
    analysis = Analysis(open_record(shared_data / "long" / "83404654.hea"), SETTINGS)
    assert set(analysis.block(0).summary.cells.line) == {Line.NOT_RECORDED}
