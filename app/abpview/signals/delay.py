"""The delay between two channels that carry the same pulses."""

import numpy as np
from scipy import fft

from abpview.signals.conditioning import FS, filled, moving_mean
from abpview.signals.signal import Floats


def ppg_delay(ppg: Floats, abp: Floats, earliest: int = -FS // 2, latest: int = 2 * FS) -> int:
    """Samples by which `ppg` trails `abp`, both at 100 Hz over the same stretch; 0 if either is flat.

    The delay can exceed a beat, and only the heart's variability tells one beat from the next, so
    give a minute or more. To follow drift, ask again for each window with narrow limits.
    """
    size = fft.next_fast_len(len(abp) + max(abs(earliest), abs(latest)), real=True)
    ppg_spectrum, abp_spectrum = (fft.rfft(_pulsatile(x), size) for x in (ppg, abp))
    lags = np.arange(earliest, latest + 1)
    score = fft.irfft(ppg_spectrum * abp_spectrum.conj(), size)[lags]
    return int(lags[score.argmax()]) if score.max() > 0 else 0


def _pulsatile(x: Floats) -> Floats:
    """`x` without its drift, and with artifacts cut down to the size of a pulse."""
    wave = filled(x)
    wave = wave - moving_mean(wave, 3 * FS // 2 + 1)
    rank = round(0.9 * (len(wave) - 1))
    limit = 2 * np.partition(np.abs(wave), rank)[rank]
    return np.clip(wave, -limit, limit)
