import numpy as np
import pytest

from abpview.signals.conditioning import conditioned
from abpview.signals.qrs import find_r_peaks
from abpview.signals.signal import Signal
from tests.support.hearts import FS, beats_at, bell, ecg_wave

SHAPES = {
    "tall T": lambda s: bell(s, 0, 0.011) - 0.4 * bell(s, 0.03, 0.011) + 1.3 * bell(s, 0.3, 0.04),
    "late tall T": lambda s: bell(s, 0, 0.011) + bell(s, 0.42, 0.05),
    "wide": lambda s: bell(s, -0.03, 0.03) - 1.2 * bell(s, 0.04, 0.035) + 0.6 * bell(s, 0.33, 0.07),
    "paced": lambda s: (
        bell(s, -0.25, 0.003) + 2 * bell(s, -0.06, 0.003) - bell(s, 0.02, 0.035) + 0.5 * bell(s, 0.32, 0.06)
    ),
}


def peaks_s(wave):
    return find_r_peaks(conditioned(Signal.of("II", "mV", FS, wave), 0, len(wave) * 100 // FS)) / 100


@pytest.mark.parametrize("shape", SHAPES)
def test_each_complex_is_found_once(shape):
    beats_s = np.round(beats_at((1, 59, 62)) * FS) / FS
    assert peaks_s(ecg_wave(beats_s, 60, SHAPES[shape])) == pytest.approx(beats_s, abs=0.1)


def test_wide_premature_beats_are_found_among_narrow_ones():
    narrow_s = beats_at((1, 58, 40))
    wave = ecg_wave(narrow_s, 60) + 1.5 * ecg_wave(narrow_s + 0.45, 60, SHAPES["wide"])
    assert peaks_s(wave) == pytest.approx(np.sort(np.r_[narrow_s, narrow_s + 0.45]), abs=0.1)


@pytest.mark.parametrize("rate", [15, 30, 180, 260])
def test_extreme_rates(rate):
    beats_s = beats_at((1, 59, rate))
    assert peaks_s(ecg_wave(beats_s, 60)) == pytest.approx(beats_s, abs=0.02)


@pytest.mark.parametrize("pause_s", [5, 15, 200])
def test_the_noise_of_an_asystole_holds_no_beats(pause_s):
    beats_s = beats_at((1, 30, 70), (30 + pause_s, 59 + pause_s, 70))
    assert peaks_s(ecg_wave(beats_s, 60 + pause_s)) == pytest.approx(beats_s, abs=0.02)


def test_a_piece_gives_the_same_peaks_as_the_whole():
    random = np.random.default_rng(3)
    wave = ecg_wave(np.cumsum(random.uniform(0.3, 2, 100)), 150) + random.normal(0, 0.15, 150 * FS)
    ecg = conditioned(Signal.of("II", "mV", FS, wave), 0, 15_000)
    whole, piece = find_r_peaks(ecg), find_r_peaks(ecg[2400:10_000]) + 2400
    whole, piece = (at[(at > 4400) & (at < 8000)] for at in (whole, piece))
    assert len(whole) > 20
    assert piece == pytest.approx(whole, abs=1e-3)
