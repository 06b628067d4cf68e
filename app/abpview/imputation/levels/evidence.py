"""What the signals say at each beat, and at each cuff reading, in a row of the same form for both."""

from dataclasses import dataclass

import numpy as np

from abpview.imputation import beat_table
from abpview.imputation.examined import ExaminedSignals
from abpview.imputation.levels.shape import SHAPE_COLUMNS, shape_columns
from abpview.signals.beats import arrival_times, usual_arrival
from abpview.signals.conditioning import CELL, FS
from abpview.signals.signal import Floats
from abpview.signals.timing import lateness

ECG_COLUMNS = ("arrival", "true_arrival", "foot_arrival", "log_rr", "log_qrs")
LEVEL_COLUMNS = tuple(beat_table.LEVELS)
"""In the PPG's own units."""
_PULSE_COLUMNS = (
    *LEVEL_COLUMNS,
    *("log_amplitude", "log_slope"),
    *(name for name in beat_table.SHAPES if name not in ECG_COLUMNS),
)
COLUMNS = (*ECG_COLUMNS, *_PULSE_COLUMNS, *SHAPE_COLUMNS)
FIRST_SHAPE = COLUMNS.index("log_period_before")
"""From here on the columns mean the same on any monitor, whatever its gain and delay."""
BRISK_COLUMNS = (
    "foot_level",
    "peak_level",
    "log_amplitude",
    "true_arrival",
    "log_period_before",
    "log_qrs",
    "area",
)
"""These follow pressure from beat to beat, so they are also given for a beat's neighbours."""
BRISK = [COLUMNS.index(name) for name in BRISK_COLUMNS]
NEIGHBOURS = (-2, -1, 1)

# The parts of a row.
OWN, NEAR, SLOW = (slice(part * len(COLUMNS), (part + 1) * len(COLUMNS)) for part in range(3))
"""The beat's columns less their mean over `_NEAR_S` on each side; that mean; the mean over `_SLOW_S`."""
BESIDE = slice(SLOW.stop, SLOW.stop + len(NEIGHBOURS) * len(BRISK))
SCATTER = slice(BESIDE.stop, BESIDE.stop + len(BRISK))
TRUST, STEADY_TRUST, PAIRED, USUAL_ARRIVAL = range(SCATTER.stop, SCATTER.stop + 4)
"""The beat's PPG quality; that of the beats around; their share with an R peak; their delay."""
WIDTH = USUAL_ARRIVAL + 1

_NEAR_S, _SLOW_S = 3.5, 13
_PAIRED_OVER_S = 30
_FURTHEST_S = 24
"""A cuff on the oximeter's arm blanks the beats at a reading. Those this close may stand in for them."""
_LEAST_BEATS = 3
_READING_S = 4
_PEAK_AFTER_R, _ARRIVAL_WITHOUT_ECG = 30, 65
"""Rough delays in samples. They only say which pulses a reading covered."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """A row for each pulse of a stretch."""

    time_s: Floats
    """Of the upstroke, from the record's start."""
    rows: Floats
    lateness: Floats


def kind_of(column: str) -> str:
    """The kind of evidence that a column is, such as `PPG size`."""
    named = (kind for kind, columns in beat_table.KINDS.items() if column in columns)
    return next(named, "QRS size" if column in ECG_COLUMNS else "PPG shape")


def evidence_of(stretch: ExaminedSignals, usual: float) -> Evidence:
    """Of a stretch with at least two pulses, each paired with the R peak about `usual` samples before."""
    arrival = arrival_times(stretch.r_peaks, stretch.pulses.upstroke, usual)
    arrival[stretch.ecg_faults[stretch.pulses.peak // CELL] > 0] = np.nan
    # Readings minutes apart mostly pair every pulse alike, and then share the work.
    return stretch.shared(_evidence, arrival.tobytes())


def pairing_at(stretch: ExaminedSignals, time_s: float) -> float:
    """The usual delay in samples from R peak to upstroke around a time. NaN without an ECG."""
    upstroke = stretch.pulses.upstroke
    near = np.abs(stretch.start + upstroke - time_s * FS) < _PAIRED_OVER_S * FS
    return usual_arrival(stretch.r_peaks, upstroke[near])


def pairing_of(reading: Floats) -> float:
    """The delay that paired the beats of a reading's row, as `pairing_at` gave it."""
    return float(reading[USUAL_ARRIVAL]) or np.nan


def measure_reading(stretch: ExaminedSignals, time_s: float) -> Floats | None:
    """`row_at_reading`, for `ReadingInterval.measured`."""
    if len(stretch.pulses) < 2:
        return None
    usual = pairing_at(stretch, time_s)
    return row_at_reading(evidence_of(stretch, usual), time_s, usual)


def row_at_reading(evidence: Evidence, time_s: float, usual: float) -> Floats | None:
    """The mean row of the beats that a reading covered. None if too few near it can be trusted."""
    near = slice(*np.searchsorted(evidence.time_s, (time_s - _FURTHEST_S, time_s + _FURTHEST_S)))
    rows, since_s = evidence.rows[near], evidence.time_s[near] - time_s
    trusted = rows[:, TRUST] > 0
    if trusted.sum() < _LEAST_BEATS:
        return None
    peaks_s = since_s + (_PEAK_AFTER_R - (_ARRIVAL_WITHOUT_ECG if np.isnan(usual) else usual)) / FS
    covered = np.zeros(len(rows), bool)
    covered[1:-1] = (peaks_s[:-2] > -_READING_S) & (peaks_s[2:] < 0) & trusted[1:-1]
    if covered.any():
        row = rows[covered].mean(axis=0)
    else:
        distance_s = np.where(trusted, np.abs(since_s + _READING_S / 2), np.inf)
        row = rows[np.argsort(distance_s)[:_LEAST_BEATS]].mean(axis=0)
        row[OWN] = row[BESIDE] = row[TRUST] = 0
    row[USUAL_ARRIVAL] = np.nan_to_num(usual)
    return row


def window_means(time_s: Floats, values: Floats, weights: Floats, *reaches_s: float) -> list[Floats]:
    """For each reach, the weighted mean of the rows of `values` within that many seconds of each row."""
    weights = weights[:, None] + 1e-4
    totals = np.zeros((len(values) + 1, values.shape[1] + 1))
    np.cumsum(np.hstack([values * weights, weights], dtype=float), axis=0, out=totals[1:])
    means = []
    for reach_s in reaches_s:
        first, last = np.searchsorted(time_s, (time_s - reach_s, time_s + reach_s))
        sums = (totals.take(last, axis=0) - totals.take(first, axis=0)).astype(np.float32)
        means.append(sums[:, :-1] / sums[:, -1:])
    return means


def _evidence(stretch: ExaminedSignals, arrivals: bytes) -> Evidence:
    upstroke, arrival = stretch.pulses.upstroke, np.frombuffer(arrivals)
    time_s = (stretch.start + upstroke) / FS
    trust, *from_ppg = stretch.shared(_ppg_parts)
    paired = np.isfinite(arrival)
    values = np.zeros((len(time_s), len(ECG_COLUMNS)), np.float32)
    if paired.any():
        columns = beat_table.ecg_columns(stretch, arrival, stretch.shared(beat_table.pulse_columns))
        values[:] = np.column_stack([columns[name] for name in ECG_COLUMNS])
    own, near, slow = _own_near_and_slow(time_s, values, trust * paired)
    own[~paired] = 0

    rows = np.empty((len(time_s), WIDTH), np.float32)
    for part, ecg, ppg in zip((OWN, NEAR, SLOW), (own, near, slow), from_ppg, strict=True):
        np.concatenate([ecg, ppg], axis=1, out=rows[:, part])
    brisk, brisk_near = rows[:, OWN][:, BRISK], rows[:, NEAR][:, BRISK]
    others = np.clip(np.arange(len(rows))[:, None] + NEIGHBOURS, 0, len(rows) - 1)
    beside = brisk.take(others, axis=0) + (brisk_near.take(others, axis=0) - brisk_near[:, None])
    rows[:, BESIDE] = beside.reshape(len(rows), -1)
    (rows[:, SCATTER],) = window_means(time_s, np.abs(brisk), trust, _SLOW_S)
    (shares,) = window_means(time_s, np.column_stack([trust, paired]), np.ones(len(rows)), 2 * _NEAR_S)
    rows[:, TRUST], rows[:, STEADY_TRUST], rows[:, PAIRED] = trust, shares[:, 0], shares[:, 1]
    rows[:, USUAL_ARRIVAL] = slow[:, 0]
    return Evidence(time_s, rows, lateness(upstroke, arrival))


def _ppg_parts(stretch: ExaminedSignals) -> tuple[Floats, Floats, Floats, Floats]:
    """Each pulse's trust, and the parts of its row that need no ECG."""
    cell = stretch.pulses.peak // CELL
    trust = np.where(stretch.ppg_faults[cell] == 0, np.nan_to_num(stretch.quality[cell]), 0)
    columns = stretch.shared(beat_table.pulse_columns)
    values = np.column_stack([*(columns[name] for name in _PULSE_COLUMNS), shape_columns(stretch)])
    time_s = (stretch.start + stretch.pulses.upstroke) / FS
    return trust, *_own_near_and_slow(time_s, values.astype(np.float32), trust)


def _own_near_and_slow(time_s: Floats, values: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    # The means are of the middle value of three beats, so that one ectopic beat does not move them.
    padded = np.vstack([values[:1], values, values[-1:]])
    before, after = padded[:-2], padded[2:]
    steady = np.minimum(np.maximum(values, np.minimum(before, after)), np.maximum(before, after))
    near, slow = window_means(time_s, steady, weights, _NEAR_S, _SLOW_S)
    return values - near, near, slow
