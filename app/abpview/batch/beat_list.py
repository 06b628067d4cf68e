"""Every heartbeat of a record, from its ECG and PPG alone: what `abpview beats` writes."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from abpview.analysis.heart_rows import rates_at
from abpview.analysis.pipeline import inputs_of
from abpview.analysis.watching import watch
from abpview.base.errors import RecordError
from abpview.base.files import replacing
from abpview.imputation.examined import ExaminedSignals, read_and_examine
from abpview.imputation.imputer import BLOCK
from abpview.quality.reasons import Reason
from abpview.quality.scoring import load_scorer
from abpview.records.channels.leads import other_leads
from abpview.records.record import Record
from abpview.signals.beats import arrival_times
from abpview.signals.conditioning import CELL, FS
from abpview.signals.signal import Floats, Signal

COLUMNS = ("r_s", "pulse_s", "pulse_foot_s", "arrival_s", "heart_rate", "ppg_quality")
_ROW = "%.3f,%.3f,%.3f,%.4f,%.1f,%.3f\n"
_MARGIN = 40 * FS


def list_beats(record: Record, progress: Callable[[float], None]) -> Floats:
    """A row of `COLUMNS` a beat, in time order. A beat seen in one channel only is NaN for the other."""
    if record.ecg is None and record.ppg is None:
        raise RecordError("There is neither an ECG nor a PPG to find beats in.")
    inputs, scorer = inputs_of(record), load_scorer()
    r_parts, pulse_parts = [], []
    for start in range(0, inputs.length, BLOCK):
        stretch = read_and_examine(inputs, start - _MARGIN, start + BLOCK + _MARGIN, scorer, scorer.threshold)
        r_peaks, pulses = _beats_in(stretch, other_leads(record))
        r_parts.append(r_peaks[r_peaks[:, 0] // BLOCK == start // BLOCK])
        pulse_parts.append(pulses[pulses[:, 0] // BLOCK == start // BLOCK])
        progress(min((start + BLOCK) / inputs.length, 1))
    return _rows(np.vstack(r_parts), np.vstack(pulse_parts))


def write_beats(path: Path, rows: Floats) -> None:
    with replacing(path) as temporary, temporary.open("w", encoding="ascii") as file:
        file.write(",".join(COLUMNS) + "\n")
        file.writelines((_ROW % tuple(row)).replace("nan", "") for row in rows)


def _beats_in(stretch: ExaminedSignals, leads: Sequence[Signal]) -> tuple[Floats, Floats]:
    """Rows of R peak and rate, and of a pulse's peak, foot, upstroke, arrival, quality and rate.

    A flat channel has only noise, and no rows.
    """
    r_peaks, pulses = stretch.r_peaks, stretch.pulses
    r_peaks = r_peaks[stretch.ecg_faults[r_peaks.astype(int) // CELL] != Reason.ECG_FLAT]
    marks = stretch.start + np.column_stack([pulses.peak, pulses.foot, pulses.upstroke])
    cells = pulses.peak // CELL
    heart = watch(stretch, np.full_like(stretch.ppg, np.nan), leads, ()).heart
    arrival = arrival_times(r_peaks, pulses.upstroke)
    # Just before each beat, so that its rate is that of the interval which it ends.
    r_rates, pulse_rates = rates_at(heart, r_peaks - 1), rates_at(heart, pulses.upstroke - 1)
    table = np.column_stack([marks, arrival, stretch.quality[cells], pulse_rates])
    return np.column_stack([stretch.start + r_peaks, r_rates]), table[
        stretch.ppg_faults[cells] != Reason.PPG_FLAT
    ]


def _rows(complexes: Floats, pulses: Floats) -> Floats:
    r_peaks, r_rates = complexes.T
    peak, foot, upstroke, arrival, quality, pulse_rates = pulses.T
    # Each R peak has a row, shared with the first pulse that follows from it. Other pulses get their own.
    row = len(r_peaks) + np.arange(len(pulses))
    paired = np.flatnonzero(np.isfinite(arrival))
    own_r = np.searchsorted((r_peaks[:-1] + r_peaks[1:]) / 2, (upstroke - arrival)[paired])
    first = own_r > np.maximum.accumulate(np.r_[-1, own_r])[:-1]
    paired = paired[first]
    row[paired] = own_r[first]
    rows = np.full((len(r_peaks) + len(pulses), len(COLUMNS)), np.nan)
    arrival = np.where(row < len(r_peaks), arrival, np.nan)
    rows[row, 1:] = np.column_stack([peak / FS, foot / FS, arrival / FS, pulse_rates, quality])
    rows[: len(r_peaks), 0], rows[: len(r_peaks), 4] = r_peaks / FS, r_rates
    # A pulse without an R peak stands where its R peak would, so that both columns rise.
    usual = np.interp(upstroke, upstroke[paired], arrival[paired]) if len(paired) else 0
    at = np.r_[r_peaks, np.where(row < len(r_peaks), np.nan, upstroke - usual)]
    return rows[np.argsort(at)[: np.isfinite(at).sum()]]
