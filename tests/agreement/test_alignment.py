import numpy as np

from abpview.agreement.alignment import cut, slid, window_shifts
from tests.support.arterial import pulses

STARTS = np.array([0, 3200, 6400])


def test_a_drifting_delay_is_followed_window_by_window():
    abp = pulses(100)
    wave = np.r_[np.roll(abp, 30)[:3230], np.roll(abp, 34)[3230:6434], np.roll(abp, 38)[6434:]] + 25
    shifts = window_shifts(wave, abp, STARTS, delay=32)
    assert shifts.tolist() == [30, 34, 38]
    np.testing.assert_allclose(slid(wave, STARTS, shifts)[:9900], abp[:9900] + 25)


def test_without_an_arterial_trace_the_usual_delay_holds():
    assert window_shifts(pulses(100), np.full(10000, np.nan), STARTS, delay=32).tolist() == [32] * 3


def test_what_lies_outside_a_wave_is_missing():
    np.testing.assert_array_equal(cut(np.array([1.0, 2.0]), -1, 4), [np.nan, 1, 2, np.nan, np.nan])
