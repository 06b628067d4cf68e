import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import interpolate, signal

from abpview.signals.conditioning import conditioned, robust_scale, runs
from abpview.signals.signal import Signal


def sine(hz, fs, seconds=20):
    return Signal.of("x", "mV", fs, np.sin(2 * np.pi * hz * np.arange(round(seconds * fs)) / fs))


@pytest.mark.parametrize("fs", [62.4725, 100, 124.945, 125, 250, 360, 1000])
def test_a_slow_wave_comes_out_at_100_hz_with_its_size_and_timing(fs):
    expected = np.sin(2 * np.pi * 3 * np.arange(200, 1800) / 100)
    np.testing.assert_allclose(conditioned(sine(3, fs), 200, 1800), expected, atol=0.015)


@pytest.mark.parametrize("hz", [25, 50, 60, 97])
def test_mains_hum_and_whatever_would_alias_are_removed(hz):
    assert np.abs(conditioned(sine(hz, 250), 200, 1800)).max() < 0.002


def test_a_gap_stays_a_gap_and_spoils_nothing_else():
    samples = sine(1, 125).read(0, 2500)
    samples[1000:1250] = np.nan
    result = conditioned(Signal.of("x", "mV", 125, samples), 0, 2000)
    assert runs(np.isnan(result)) == [(800, 1000)]
    np.testing.assert_allclose(result[1050:1900], np.sin(2 * np.pi * np.arange(1050, 1900) / 100), atol=0.015)


@pytest.mark.parametrize("fs", [50, 125, 249.89, 500])
def test_the_result_is_a_windowed_sinc_run_both_ways_and_then_a_cubic(fs):
    samples = np.random.default_rng(0).normal(80, 20, round(30 * fs)).astype(np.float32)
    taps = signal.firwin(2 * round(0.15 * fs) + 1, 16, fs=fs)
    smooth = signal.filtfilt(taps, 1, samples.astype(float))
    cubic = interpolate.CubicHermiteSpline(np.arange(len(smooth)) / fs, smooth, np.gradient(smooth, 1 / fs))
    found = conditioned(Signal.of("x", "mmHg", fs, samples), 100, 2900)
    np.testing.assert_allclose(found, cubic(np.arange(100, 2900) / 100), atol=1e-4)


@pytest.mark.parametrize("fs", [124.945, 125])
def test_a_flat_signal_gains_no_ripple_that_could_pass_for_a_pulse(fs):
    assert np.ptp(conditioned(Signal.of("x", "", fs, np.full(3000, 0.731)), 0, 2000)) == 0


def test_outside_the_record_is_missing():
    result = conditioned(sine(1, 100, seconds=2), -50, 300)
    assert runs(np.isfinite(result)) == [(50, 250)]


@given(st.integers(0, 1900), st.integers(1, 100), st.sampled_from([124.945, 250.0]))
def test_a_piece_equals_that_part_of_the_whole(start, length, fs):
    noise = Signal.of("x", "mV", fs, np.random.default_rng(0).standard_normal(round(20 * fs)))
    whole = conditioned(noise, 0, 2000)
    np.testing.assert_allclose(conditioned(noise, start, start + length), whole[start:][:length], atol=1e-5)


def test_scaling_is_by_median_and_interquartile_range():
    windows = np.array([[1, 2, 3, 4, 100], [7, 7, 7, 7, 7]], float)
    np.testing.assert_allclose(robust_scale(windows), [[-1, -0.5, 0, 0.5, 48.5], [0, 0, 0, 0, 0]])
