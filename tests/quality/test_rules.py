import numpy as np
import pytest

from abpview.quality.reasons import Reason
from abpview.quality.rules import ecg_faults, ppg_faults

SAMPLES = np.arange(24 * 400)
BEATS = np.arange(20, len(SAMPLES), 80)


def wave():
    return np.sin(2 * np.pi * SAMPLES / 80).astype(np.float32)


@pytest.mark.parametrize("gain", [1e-4, 1, 4000])
def test_a_good_signal_has_no_fault_in_any_unit(gain):
    assert not ppg_faults(gain * (wave() + 3), BEATS).any()


@pytest.mark.parametrize(
    ("faults", "value", "reason"),
    [
        (ppg_faults, np.nan, Reason.PPG_MISSING),
        (ppg_faults, 0.0, Reason.PPG_FLAT),
        (ppg_faults, 0.7, Reason.PPG_FLAT),
        (ecg_faults, np.nan, Reason.ECG_MISSING),
        (ecg_faults, 0.0, Reason.ECG_FLAT),
    ],
)
def test_a_dead_stretch_costs_only_its_own_cells(faults, value, reason):
    x = wave()
    x[4000:6000] = value
    found = faults(x, BEATS[(BEATS < 4000) | (BEATS >= 6000)])
    assert found.tolist() == [0] * 10 + [reason] * 5 + [0] * 9


@pytest.mark.parametrize(
    ("faults", "period", "reason"),
    [
        (ppg_faults, 260, Reason.PPG_TOO_SLOW),
        (ppg_faults, 170, Reason.NONE),
        (ppg_faults, 27, Reason.NONE),
        (ppg_faults, 23, Reason.PPG_TOO_FAST),
        (ecg_faults, 260, Reason.ECG_TOO_SLOW),
        (ecg_faults, 23, Reason.ECG_TOO_FAST),
    ],
)
def test_rates_outside_30_to_240_a_minute_are_faults(faults, period, reason):
    assert set(faults(wave(), np.arange(0, len(SAMPLES), period))[4:-4]) == {reason}


def test_a_huge_excursion_makes_its_window_an_outlier():
    x = wave()
    x[4800:5000] += 60
    found = ppg_faults(x, BEATS)
    assert found[12] == Reason.OUTLIER
    assert not found[:7].any()


def test_every_reason_can_be_read():
    texts = [reason.text for reason in Reason if reason]
    assert all(texts)
    assert len(set(texts)) == len(texts)
