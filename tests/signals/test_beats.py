import numpy as np
import pytest

from abpview.signals.beats import arrival_times, beat_values, find_pulses, find_r_peaks
from abpview.signals.delay import ppg_delay
from abpview.signals.sawtooth import sawtooth

SAMPLES = np.arange(12_000)


def beat_times(period=80, spread=0.08):
    times = 100 + np.cumsum(period * (1 + spread * np.random.default_rng(1).uniform(-1, 1, 500)))
    return times[times < len(SAMPLES) - 300]


def bumps(times, width):
    return np.exp(-(((SAMPLES[:, None] - times) / width) ** 2) / 2).sum(axis=1).astype(np.float32)


def pulse_wave(peaks):
    return bumps(peaks, 6) + 0.35 * bumps(peaks + 27, 7)


@pytest.mark.parametrize("gain", [1, -1, 1000, 0.001])
def test_r_peaks_are_found_between_samples_despite_tall_t_waves(gain):
    times = beat_times()
    ecg = bumps(times, 1.8) + 0.8 * bumps(times + 28, 6) + np.sin(SAMPLES / 70)
    np.testing.assert_allclose(find_r_peaks(gain * ecg), times, atol=0.5)


@pytest.mark.parametrize("period", [45, 80, 170])
def test_each_pulse_is_found_once_and_its_dicrotic_wave_is_not(period):
    times = beat_times(period)
    pulses = find_pulses(pulse_wave(times))
    np.testing.assert_allclose(pulses.peak, times, atol=1)
    # A bell curve is steepest one standard deviation before its top.
    np.testing.assert_allclose(pulses.upstroke, times - 6, atol=1)


@pytest.mark.parametrize("x", [np.zeros(2000), np.full(2000, np.nan), np.ones(3)])
def test_no_signal_has_no_beats(x):
    assert len(find_r_peaks(x)) == len(find_pulses(x)) == 0


def test_beat_values_are_the_highest_the_lowest_and_the_mean():
    wave = np.tile(np.r_[np.linspace(60, 120, 20), np.linspace(120, 60, 60)], 4)
    wave[200] = np.nan
    values = beat_values(wave, np.array([0, 80, 160, 240]))
    np.testing.assert_allclose(values[:2], [[120, 60, 90]] * 2)
    assert np.isnan(values[2]).all()


@pytest.mark.parametrize("delay", [25, 62, 131, 175])
def test_a_pulse_is_paired_with_its_own_r_peak_even_a_beat_later(delay):
    times = beat_times()
    np.testing.assert_allclose(arrival_times(times, times + delay), delay)


def test_a_pulse_without_an_r_peak_has_no_arrival_time():
    times = beat_times()
    assert np.flatnonzero(np.isnan(arrival_times(np.delete(times, 40), times + 30))).tolist() == [40]


@pytest.mark.parametrize("delay", [-20, 30, 115, 180])
def test_the_delay_between_channels_may_exceed_a_beat(delay):
    times = beat_times()
    assert ppg_delay(pulse_wave(times + delay), 70 + 50 * pulse_wave(times)) == delay


def test_a_monitors_sawtooth_is_removed_and_a_gradual_change_is_kept():
    at = np.arange(0, 60_000, 80.0)
    body = 40 + 2 * np.sin(at / 5000)
    monitor = 3 * (at % 8600 / 8600 - 0.5)
    inner = slice(60, -110)
    np.testing.assert_allclose((body + monitor - sawtooth(at, body + monitor))[inner], body[inner], atol=0.1)
    assert not sawtooth(at, body).any()
