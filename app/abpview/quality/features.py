"""What the quality CNN sees of a 4 s cell. Training and scoring both come through here."""

import numpy as np
from scipy import fft

from abpview.signals.conditioning import CELL, moving_mean
from abpview.signals.curves import rows_from, slope_of
from abpview.signals.signal import Bools, Floats, Ints

INPUT = "cell"
CHANNELS = ("wave", "slope", "unlike_last_beat", "unlike_next_beat", "at_limit")
LENGTH = CELL // 2
"""Every second sample is enough, since the signal holds nothing above 16 Hz."""

_PERIODS = np.arange(14, LENGTH // 2 + 1)
"""Beat lengths at 50 Hz, from 214 down to 30 a minute."""
_FFT_SIZE = 320
_LIMIT_SHARE = 0.03


def is_flat(cells: Floats) -> Bools:
    """Which rows vary by no more than rounding does, whatever their unit."""
    return np.ptp(cells, axis=1) <= 1e-5 * np.abs(cells[:, 0])


def cell_features(cells: Floats) -> Floats:
    """Rows of 400 finite samples as (rows, LENGTH, channels), free of gain and offset.

    The paper's network had the wave alone. Three small layers cannot compare a beat with its
    neighbours, which is most of what a rater does, so that comparison is handed to them.
    """
    wave = _standardised(cells[:, ::2].astype(np.float32))
    pulsatile = _standardised(wave - moving_mean(wave, 51))
    period = _period(pulsatile)
    starts, at = np.arange(0, wave.size, LENGTH), np.arange(LENGTH, dtype=np.int16)
    earlier, later = (rows_from(wave.ravel(), starts + shift, LENGTH) for shift in (-period, period))
    # A sample with no beat on one side is compared with the beat on the other.
    reach = period.astype(np.int16)[:, None]
    last, following = np.where(at >= reach, earlier, later), np.where(at < LENGTH - reach, later, earlier)
    low, high = wave.min(axis=1, keepdims=True), wave.max(axis=1, keepdims=True)
    margin = _LIMIT_SHARE * (high - low)
    at_limit = (wave > high - margin).astype(np.float32) - (wave < low + margin)
    slope = _standardised(slope_of(wave))
    return np.stack([wave, slope, 2 * (wave - last), 2 * (wave - following), at_limit], axis=-1)


def _standardised(x: Floats) -> Floats:
    x = x - x.mean(axis=1, keepdims=True)
    spread = np.sqrt(np.einsum("ij,ij->i", x, x) / x.shape[1])[:, None]
    return x / np.where(spread > 0, spread, 1)


def _period(pulsatile: Floats) -> Ints:
    """The shift at which each row is most like itself; of equally good ones, the shortest."""
    spectrum = fft.rfft(pulsatile, _FFT_SIZE)
    likeness = fft.irfft(spectrum.real**2 + spectrum.imag**2, _FFT_SIZE)[:, _PERIODS]
    return _PERIODS[(likeness / (LENGTH - 0.7 * _PERIODS).astype(np.float32)).argmax(axis=1)]
