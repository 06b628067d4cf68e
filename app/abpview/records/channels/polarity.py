"""Whether an ECG or a PPG was recorded upside down. Doubt counts as upright."""

from collections.abc import Callable

import numpy as np

from abpview.records.channels.probes import PROBE_S, probe_starts
from abpview.records.formats.recording import Channel
from abpview.signals.conditioning import FS, conditioned
from abpview.signals.signal import Floats

_PROBES = 9
_SHORTEST = 6 * FS
_AGREEMENT = 0.75


def ppg_may_be_inverted(channel: Channel) -> bool:
    """A pulse rises faster than it falls."""
    return _inverted(channel, _rise_skew, 0.3)


def ppg_is_inverted(channel: Channel) -> bool:
    """Beyond doubt. A rounded or venous pulse can fall a little faster than it rises."""
    return _inverted(channel, _rise_skew, 0.65)


def ecg_is_inverted(channel: Channel) -> bool:
    """In lead II the QRS complex points up, unless the leads are swapped or conduction is abnormal."""
    return _inverted(channel, _peak_skew, 1.5)


def _inverted(channel: Channel, measure: Callable[[Floats], float], clear: float) -> bool:
    """True only if most stretches are clearly upside down and none is clearly upright."""
    votes = []
    end = int(channel.signal.duration_s * FS)
    for sample in probe_starts(channel, _PROBES):
        start = int(sample / channel.signal.fs * FS)
        x = conditioned(channel.signal, start, min(start + PROBE_S * FS, end)).astype(float)
        if len(x) >= _SHORTEST and np.isfinite(x).all() and np.ptp(x) > 0:
            vote = measure(x)
            if vote > clear:
                return False
            if not np.isnan(vote):
                votes.append(vote < -clear)
    return bool(votes) and np.mean(votes).item() >= _AGREEMENT


def _rise_skew(x: Floats) -> float:
    """The skew of the slope, or NaN where no steady pulse repeats. The median shrugs off a jolt."""
    slope = np.diff(x)
    slope -= slope.mean()
    repeats = np.fft.irfft(np.abs(np.fft.rfft(slope, 2 * len(slope))) ** 2)[: 2 * FS]
    if not repeats[FS // 4 :].max() > 0.3 * repeats[0]:
        return np.nan
    return _median_skew(slope)


def _peak_skew(x: Floats) -> float:
    return _median_skew((x - np.convolve(x, np.full(25, 1 / 25), "same"))[12:-12])


def _median_skew(x: Floats) -> float:
    parts = x[: len(x) // (3 * FS) * 3 * FS].reshape(-1, 3 * FS)
    parts = parts - parts.mean(axis=1, keepdims=True)
    return float(np.median((parts**3).mean(axis=1) / np.maximum(parts.std(axis=1) ** 3, 1e-300)))
