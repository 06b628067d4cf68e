import numpy as np
import pytest

from abpview.agreement.line import Line
from abpview.records.opening import open_record
from abpview.review.event import Kind
from abpview.signals.conditioning import conditioned
from abpview.signals.qrs import find_r_peaks
from abpview.signals.rhythm import RateSource, Rhythm
from tests.support.hearts import FS, beats_at, during, heart_waves, record_of, reviewed, spans_of

HEART = (Kind.NO_PULSE, Kind.BRADYCARDIA, Kind.TACHYCARDIA)


def steady():
    return heart_waves(beats_at((0.5, 100, 75)), 100)


def noise(seconds, size, seed=5):
    return np.random.default_rng(seed).normal(0, size, seconds * FS)


def fibrillation(seconds, seed):
    random = np.random.default_rng(seed)
    time_s = np.arange(seconds * FS) / FS
    return sum(
        0.12 * np.sin(2 * np.pi * hz * time_s + random.uniform(0, 7)) for hz in random.uniform(3.5, 6.5, 8)
    )


def heart_kinds(events):
    return [event.kind for event in events if event.kind in HEART]


@pytest.mark.parametrize("names", [None, ["II"], ["II", "PLETH"], ["PLETH", "ABP"]])
def test_an_asystole_is_no_pulse_and_no_failure_of_the_line(names):
    waves = heart_waves(beats_at((1, 40.5, 60), (70, 100, 60)), 100)
    summary, events = reviewed(record_of(waves, names))
    assert heart_kinds(events) == [Kind.NO_PULSE]
    assert spans_of(events, Kind.NO_PULSE) == pytest.approx([40, 70], abs=1)
    assert spans_of(events, Kind.LINE_FAILURE) == []
    arrest = summary.cells.between(52, 68)
    assert np.isnan(arrest.heart_rate).all()
    assert set(arrest.rhythm) == {Rhythm.PAUSE}
    assert len(summary.beats.between(44, 68)) == 0


def test_the_pressure_of_an_arrest_is_kept():
    summary, _ = reviewed(record_of(heart_waves(beats_at((1, 40, 60)), 100)))
    arrest = summary.cells.between(56, 100)
    assert set(arrest.line) == {Line.NO_PULSE}
    assert arrest.line_mean == pytest.approx(20, abs=0.5)


def test_an_arrest_longer_than_a_block_is_one_event():
    _, events = reviewed(record_of(heart_waves(beats_at((1, 200.5, 60), (700, 720, 60)), 720)))
    assert spans_of(events, Kind.NO_PULSE) == pytest.approx([200, 700], abs=0.5)


def test_a_pause_counts_whole_across_the_border_of_two_blocks():
    _, events = reviewed(record_of(heart_waves(beats_at((1, 318.5, 60), (322.5, 340, 60)), 340), ["II"]))
    assert spans_of(events, Kind.NO_PULSE) == pytest.approx([318, 322.5], abs=0.2)


def test_beats_three_and_a_half_seconds_apart_are_bradycardia_unless_the_limit_says_otherwise():
    record = record_of(heart_waves(beats_at((1, 30, 60), (30, 65, 60 / 3.5), (65, 100, 60)), 100))
    assert heart_kinds(reviewed(record)[1]) == [Kind.BRADYCARDIA]
    assert spans_of(reviewed(record, pause_s=3)[1], Kind.NO_PULSE) == pytest.approx([30, 65], abs=0.3)


def test_a_pause_too_short_to_begin_an_event_carries_one_on():
    beats_s = np.r_[beats_at((1, 30.5, 60)), 40, 41, beats_at((44.5, 70, 60))]
    _, events = reviewed(record_of(heart_waves(beats_s, 70), ["II"]))
    assert spans_of(events, Kind.NO_PULSE) == pytest.approx([30, 44.5], abs=0.3)


def test_fibrillation_has_no_rate():
    waves = heart_waves(beats_at((1, 40, 75)), 100)
    for seed, lead in enumerate(("II", "V")):
        waves[lead][during(40, 100)] = fibrillation(60, seed)
    summary, events = reviewed(record_of(waves))
    assert heart_kinds(events) == [Kind.NO_PULSE]
    assert spans_of(events, Kind.NO_PULSE) == pytest.approx([40, 100], abs=3)
    assert spans_of(events, Kind.LINE_FAILURE) == []
    assert np.isnan(summary.cells.between(44, 100).heart_rate).all()


@pytest.mark.parametrize("names", [None, ["II"], ["PLETH"], ["ABP"]])
@pytest.mark.parametrize(("rate", "kind"), [(32, Kind.BRADYCARDIA), (160, Kind.TACHYCARDIA)])
def test_a_slow_or_a_fast_rate_is_found_in_any_channel(rate, kind, names):
    waves = heart_waves(beats_at((0.4, 30, 75), (30, 60, rate), (60, 90, 75)), 90)
    summary, events = reviewed(record_of(waves, names))
    (event,) = [event for event in events if event.kind in HEART]
    assert event.kind is kind
    assert (event.start_s, event.stop_s) == pytest.approx((30, 60), abs=2)
    assert event.extreme_rate == pytest.approx(rate, abs=2)
    assert event.source == {"PLETH": "ppg", "ABP": "line"}.get(names and names[0], "ecg")
    assert summary.cells.between(40, 56).heart_rate == pytest.approx(rate, abs=2)
    caution = "weak beat" if kind is Kind.BRADYCARDIA else "chest compressions"
    assert (caution in event.details[-1]) == (event.source != "ecg")


def test_the_limits_of_the_rate_can_be_set():
    record = record_of(steady(), ["II"])
    assert heart_kinds(reviewed(record)[1]) == []
    assert heart_kinds(reviewed(record, low_rate=80)[1]) == [Kind.BRADYCARDIA]
    assert heart_kinds(reviewed(record, high_rate=70)[1]) == [Kind.TACHYCARDIA]


def test_one_dropped_beat_is_no_event():
    _, events = reviewed(record_of(heart_waves(np.delete(beats_at((1, 60, 55)), 20), 60)))
    assert heart_kinds(events) == []


@pytest.mark.parametrize("fault", [np.nan, 0, noise(30, 0.01), noise(30, 1), fibrillation(30, 0)])
@pytest.mark.parametrize(
    ("names", "source"),
    [
        (["II", "V"], RateSource.OTHER_LEAD),
        (["II", "ABP"], RateSource.LINE),
        (["II", "PLETH"], RateSource.PPG),
    ],
)
def test_where_the_lead_is_off_or_noisy_another_channel_gives_the_rate(fault, names, source):
    waves = steady()
    waves["II"][during(30, 60)] = fault
    summary, events = reviewed(record_of(waves, names))
    assert heart_kinds(events) == []
    assert set(summary.cells.between(36, 56).rate_source) == {source}
    assert summary.cells.between(36, 56).heart_rate == pytest.approx(75, abs=1)
    assert set(summary.cells.between(68, 96).rate_source) == {RateSource.ECG}


@pytest.mark.parametrize("fault", [np.nan, 0, noise(30, 1)])
def test_with_no_channel_to_believe_there_is_no_rate_and_no_arrest(fault):
    waves = steady()
    waves["II"][during(30, 60)] = fault
    summary, events = reviewed(record_of(waves, ["II"]))
    assert heart_kinds(events) == []
    assert np.isnan(summary.cells.between(36, 56).heart_rate).all()
    assert set(summary.cells.between(36, 56).rhythm) == {Rhythm.UNKNOWN}


@pytest.mark.parametrize("level", [300, 20])
def test_a_flushed_or_drained_line_beside_a_pulse_is_no_arrest(level):
    waves = steady()
    waves["ABP"][during(32, 60)] = level + noise(28, 0.2)
    _, events = reviewed(record_of(waves, ["PLETH", "ABP"]))
    assert heart_kinds(events) == []
    assert spans_of(events, Kind.LINE_FAILURE) == pytest.approx([32, 60], abs=8)


def test_time_that_was_not_recorded_is_neither_a_failure_nor_an_arrest():
    waves = steady()
    for wave in waves.values():
        wave[during(20, 60)] = np.nan
    waves["ABP"][during(76, 88)] = np.nan
    summary, events = reviewed(record_of(waves))
    assert [(event.kind, event.start_s, event.stop_s) for event in events] == [
        (Kind.NOT_RECORDED, 20, 60),
        (Kind.NOT_RECORDED, 76, 88),
    ]
    assert set(summary.cells.between(20, 60).line) == {Line.NOT_RECORDED}
    assert set(summary.cells.between(76, 88).line) == {Line.MISSING}


def test_real_fibrillation_is_one_event_without_a_rate(shared_data):
    summary, events = reviewed(open_record(shared_data / "alarms" / "f545l"))
    assert heart_kinds(events) == [Kind.NO_PULSE]
    assert spans_of(events, Kind.LINE_FAILURE) == []
    assert np.isnan(summary.cells.heart_rate).all()


def test_a_flat_line_is_not_simply_called_failed_where_it_leads_into_an_arrest():
    waves = heart_waves(beats_at((0.5, 120, 60)), 150)
    for start_s, stop_s in (20, 40), (80, 150):
        waves["ABP"][during(start_s, stop_s)] = 20 + noise(stop_s - start_s, 0.1)
    _, events = reviewed(record_of(waves, ["II", "ABP"]))
    titles = [event.title for event in events if event.kind is Kind.LINE_FAILURE]
    assert titles == ["Line failure", "Line failure, or no output"]


def test_a_pacemakers_spikes_give_no_rate_while_both_leads_fibrillate(shared_data):
    summary, _ = reviewed(
        open_record(shared_data / "formats" / "wfdb" / "s25047" / "s25047-2704-05-04-10-44")
    )
    assert np.isnan(summary.cells.between(3400, 3428).heart_rate).all()


@pytest.mark.parametrize(
    "name", ["a142s", "a167l", "a185l", "a345l", "a385l", "a442s", "a446s", "a604s", "a796s"]
)
def test_a_real_asystole_holds_no_r_peaks(shared_data, name):
    ecg = open_record(shared_data / "alarms" / name).ecg
    r_peaks_s = find_r_peaks(conditioned(ecg, 0, 6000)) / 100
    assert np.diff(np.r_[45, r_peaks_s[r_peaks_s > 45], 60]).max() >= 3


def test_a_real_unusable_ecg_gives_way_to_the_ppg(shared_data):
    summary, _ = reviewed(open_record(shared_data / "formats" / "wfdb" / "a103l"))
    assert summary.cells.between(272, 292).heart_rate == pytest.approx(125, abs=10)
    assert RateSource.PPG in summary.cells.between(272, 292).rate_source
