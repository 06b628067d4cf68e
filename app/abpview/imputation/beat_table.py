"""What the ECG and PPG say about each beat, before any cuff reading is considered."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from abpview.imputation.drawing import levels_of, unit_ppg
from abpview.imputation.examined import ExaminedSignals
from abpview.signals.beats import arrival_times
from abpview.signals.conditioning import CELL, filled
from abpview.signals.sawtooth import sawtooth
from abpview.signals.signal import Floats
from abpview.signals.timing import lateness

_CONTOUR = (-9, -6, -3, 0, 3, 6, 9, 12, 15, 19, 23, 27, 32, 38)
"""Samples from the upstroke at which the pulse's height is read."""
_WIDTHS = (0.25, 0.5, 0.75)

# Each column with its usual change over a few minutes, which brings them all to one scale.
LEVELS = {"foot_level": 0.1, "peak_level": 0.1, "mean_level": 0.1}
"""In the PPG's own units, until divided by the amplitude at the cuff reading."""
SIZES = {"log_amplitude": 0.1, "log_slope": 0.1, "log_qrs": 0.07}
ARRIVALS = {"arrival": 1.5, "true_arrival": 1.0, "foot_arrival": 1.0}
"""In samples. All but the first are without the monitor's sawtooth."""
SHAPES = {
    "log_period_before": 0.05,
    "log_period_after": 0.05,
    "log_rr": 0.05,
    "log_steepness": 0.04,
    "sharpness": 0.06,
    "roundness": 0.06,
    "area": 0.02,
    **{f"log_width_{height}": 0.06 for height in _WIDTHS},
    **{f"height_{offset}": 0.02 if offset < 15 else 0.04 for offset in _CONTOUR},
}
"""These mean the same on any monitor, whatever its gain and delay."""
COLUMNS = LEVELS | SIZES | ARRIVALS | SHAPES

_PERIODS = {"log_period_before", "log_period_after", "log_rr"}
KINDS = {
    "pulse arrival time": set(ARRIVALS),
    "heart period": _PERIODS,
    "PPG baseline": set(LEVELS),
    "PPG size": {"log_amplitude", "log_slope"},
    "PPG shape": set(SHAPES) - _PERIODS,
}
"""Columns that are one kind of evidence."""


@dataclass(frozen=True, eq=False)
class BeatTable:
    """A row for each pulse of a stretch, and a column for each of `COLUMNS`."""

    at: Floats
    """The upstroke, in the record's samples."""
    values: Floats
    recent: Floats
    slow: Floats
    """`values` averaged over the trusted among the nearest 9, and 31, beats."""
    trust: Floats
    """From 0 to 1: how far the beat's values can be believed."""
    paired: Floats
    """1 where the pulse has an R peak."""
    lateness: Floats


def beat_table(stretch: ExaminedSignals, usual_arrival: float) -> BeatTable:
    """The table of a stretch with at least two pulses, each paired with the R peak `usual_arrival` before."""
    # Readings minutes apart mostly pair every pulse alike, and then share one table.
    return stretch.shared(
        _table, arrival_times(stretch.r_peaks, stretch.pulses.upstroke, usual_arrival).tobytes()
    )


def _table(stretch: ExaminedSignals, arrivals: bytes) -> BeatTable:
    upstroke, arrival = stretch.pulses.upstroke, np.frombuffer(arrivals)
    columns = stretch.shared(pulse_columns)
    columns = columns | ecg_columns(stretch, arrival, columns)
    values = np.column_stack([columns[name] for name in COLUMNS]).astype(np.float32)
    cell = stretch.pulses.peak // CELL
    trust = np.where(stretch.ppg_faults[cell] == 0, np.nan_to_num(stretch.quality[cell]), 0).astype(
        np.float32
    )
    # Averages are of the middle value of three beats, so that one ectopic beat does not move them.
    padded = np.pad(values, ((1, 1), (0, 0)), "edge")
    before, after = padded[:-2], padded[2:]
    steady = np.clip(values, np.minimum(before, after), np.maximum(before, after))
    recent, slow = (_averaged(steady, trust, beats) for beats in (9, 31))
    paired = np.isfinite(arrival) * np.float32(1)
    late = lateness(upstroke, arrival)
    return BeatTable(stretch.start + upstroke, values, recent, slow, trust, paired, late)


def pulse_columns(stretch: ExaminedSignals) -> dict[str, Floats]:
    ppg, unit, pulses = filled(stretch.ppg), stretch.shared(unit_ppg), stretch.pulses
    peak, foot, mean = levels_of(ppg, pulses.foot).T
    amplitude = np.maximum(ppg[pulses.peak] - ppg[pulses.foot], 1e-12)
    near = sampled(ppg, pulses.upstroke[:, None] + np.arange(-10, 15))
    slope = np.maximum((near[:, 11] - near[:, 9]) / 2, 1e-3 * amplitude)
    bend = np.diff(near, 2) / slope[:, None]
    period = np.log(np.clip(np.diff(pulses.upstroke), 20, 300) / 75)
    contour = sampled(unit, pulses.upstroke[:, None] + _CONTOUR)
    widths = (np.add.reduceat(np.clip((unit - h) * 10 + 0.5, 0, 1), pulses.foot) for h in _WIDTHS)
    return {
        "foot_level": foot,
        "peak_level": peak,
        "mean_level": mean,
        "log_amplitude": np.log(amplitude),
        "log_slope": np.log(slope),
        "log_period_before": np.r_[period[0], period],
        "log_period_after": np.r_[period, period[-1]],
        "log_steepness": np.log(10 * slope / amplitude),
        "sharpness": np.log(np.clip(4 * bend[:, :10].max(axis=1), 0.1, 10)),
        "roundness": np.log(np.clip(-4 * bend[:, 10:].min(axis=1), 0.1, 10)),
        "area": levels_of(unit, pulses.foot)[:, 2] - 0.4,
        **{f"log_width_{h}": np.log(np.clip(w, 3, 150) / 30) for h, w in zip(_WIDTHS, widths, strict=True)},
        **{f"height_{offset}": column - 0.5 for offset, column in zip(_CONTOUR, contour.T, strict=True)},
        # How long before the upstroke its tangent meets the foot's level: steadier than the trough itself.
        "run_up": np.clip((near[:, 10] - ppg[pulses.foot]) / slope, 0, 20),
    }


def ecg_columns(stretch: ExaminedSignals, arrival: Floats, pulse: dict[str, Floats]) -> dict[str, Floats]:
    """A pulse without an R peak takes its nearest neighbour's values."""
    upstroke, r_peaks = stretch.pulses.upstroke, stretch.r_peaks
    paired = np.isfinite(arrival)
    rr, size = pulse["log_period_before"].copy(), np.full(len(arrival), np.nan)
    if stretch.ecg is not None and paired.any():
        own = np.searchsorted(r_peaks, (upstroke - arrival)[paired] - 1)
        interval = np.log(np.clip(r_peaks[own] - r_peaks[np.maximum(own - 1, 0)], 20, 300) / 75)
        rr[paired] = np.where(np.abs(interval - rr[paired]) < 0.2, interval, rr[paired])
        size[paired] = stretch.shared(_log_qrs_sizes)[own]
    true = filled(arrival - sawtooth(upstroke, arrival))
    return {
        "log_rr": rr,
        "log_qrs": filled(size),
        "arrival": filled(arrival),
        "true_arrival": true,
        "foot_arrival": true - pulse["run_up"],
    }


def _log_qrs_sizes(stretch: ExaminedSignals) -> Floats:
    assert stretch.ecg is not None
    qrs = sampled(filled(stretch.ecg), stretch.r_peaks[:, None] + np.arange(-6, 7))
    return np.log(qrs.std(axis=1) + 1e-12)


def sampled(x: Floats, at: Floats) -> Floats:
    at = np.clip(at, 0, len(x) - 1.001)
    whole = at.astype(np.intp)
    left = x.take(whole)
    return left + (at - whole) * (x[1:].take(whole) - left)


def _averaged(values: Floats, trust: Floats, beats: int) -> Floats:
    weights = trust[:, None].astype(float) + 1e-3
    total, count = (
        ndimage.uniform_filter1d(x, beats, 0, mode="constant") for x in (values * weights, weights)
    )
    return (total / count).astype(np.float32)
