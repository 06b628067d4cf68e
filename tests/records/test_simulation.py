import numpy as np
import pytest
from scipy.signal import find_peaks

from abpview.records.events import Infusion
from abpview.records.simulation import demo_record, relations, simulate
from tests.benchmarks.pulse_relations import slopes_in
from tests.support.recordings import samples


def mean_pressure(record, start_s, stop_s):
    return record.abp.read(int(start_s * record.abp.fs), int(stop_s * record.abp.fs)).mean()


def test_the_demo_falls_recovers_on_its_vasopressor_and_is_marked_as_simulated():
    record = demo_record()
    before, low, after = (mean_pressure(record, at, at + 60) for at in (300, 940, 1700))
    assert low < 65 < after
    assert before - low > 20
    assert (record.duration_s, record.simulated) == (1800, True)
    assert {cuff.source for cuff in record.cuffs} == {"simulated"}


def test_the_demo_keeps_the_identity_that_notes_on_it_were_stored_under():
    assert demo_record().identity == "c32866fcd5ff8c19cee6cd6dcbe417da"


def test_measured_as_real_pulses_were_the_simulated_ones_change_with_pressure_as_they_do():
    slopes = [slope for slope, *_ in slopes_in([demo_record()]).values()]
    rate, arrival_ms, arterial_size, ppg_size, *contours = slopes
    assert (rate, arrival_ms / 1000) == pytest.approx((relations.HEART_BPM, relations.ARRIVAL_S), rel=0.1)
    sizes = relations.ARTERIAL_LOG_SIZE, relations.PPG_LOG_SIZE
    assert (arterial_size / 100, ppg_size / 100) == pytest.approx(sizes, abs=0.0008)
    assert contours == pytest.approx([*relations.ARTERIAL_CONTOUR, *relations.PPG_CONTOUR], abs=0.04)


def test_a_seed_gives_one_patient():
    first, again, other = (simulate(seed=seed, duration_s=20) for seed in (4, 4, 5))
    np.testing.assert_array_equal(samples(first.ppg), samples(again.ppg))
    assert first.identity == again.identity != other.identity


def test_each_r_peak_is_followed_by_one_pulse_whose_pressure_the_cuff_reads():
    record = simulate(duration_s=60, cuff_interval_s=30)
    ecg, abp = samples(record.ecg), samples(record.abp)
    r_peaks, pulses = find_peaks(ecg, 0.6 * ecg.max(), distance=40)[0], find_peaks(abp, prominence=20)[0]
    assert len(r_peaks) > 50
    assert set(np.diff(np.searchsorted(pulses, r_peaks[1:-1]))) == {1}
    assert record.cuffs[1].sys == pytest.approx(abp[pulses[pulses < 36 * 125][-6:]].mean(), abs=2)


def test_an_unrevealed_drug_raises_the_pressure_and_leaves_ecg_and_ppg_alone():
    infusions = [Infusion(30, 300, "norepinephrine", 0.1, "mcg/kg/min")]
    plain, given = (
        simulate(duration_s=300),
        simulate(duration_s=300, infusions=infusions, drug_revealed=False),
    )
    assert mean_pressure(given, 240, 300) > mean_pressure(plain, 240, 300) + 5
    np.testing.assert_array_equal(samples(given.ppg), samples(plain.ppg))
    np.testing.assert_array_equal(samples(given.ecg), samples(plain.ecg))
