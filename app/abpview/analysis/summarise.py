"""From an aligned block to the block that the window draws and the summary that everything else reads."""

import math

import numpy as np

from abpview.agreement.exclusions import Exclusion, broken_rules
from abpview.agreement.line import Line
from abpview.analysis.aligned import AlignedBlock, estimate_between
from abpview.analysis.heart_rows import arrests, cell_rates, heartbeats
from abpview.analysis.pairing import pair_beats
from abpview.analysis.results import Block, Cells, Summary, Windows
from abpview.imputation.estimate import Estimate
from abpview.signals.beats import Pulses
from abpview.signals.conditioning import CELL, FS, WINDOW
from abpview.signals.signal import Bools, Floats, Ints

_LEAST_SCORED = 8 * FS
"""A window with fewer samples that can be scored has no figures."""


def summarise(aligned: AlignedBlock) -> Block:
    stretch, inner = aligned.stretch, slice(aligned.start, aligned.stop)
    start, stop = stretch.start + aligned.start, stretch.start + aligned.stop
    estimates = {
        name: estimate_between(estimate, start, stop) for name, estimate in aligned.estimates.items()
    }
    beats, scorable = pair_beats(aligned)
    # A reading from before the record's start is listed with its first block.
    cuffs = tuple(c for c in aligned.cuffs if (start / FS <= c.time_s or not start) and c.time_s < stop / FS)
    times = np.array([cuff.time_s for cuff in cuffs], float)
    doubted = {name: times[np.isin(times, e.doubted)] for name, e in estimates.items()}
    r_peaks, pulse_peaks = (
        np.rint(x).astype(int) + stretch.start for x in (stretch.r_peaks, stretch.pulses.peak)
    )
    return Block(
        start=start,
        stop=stop,
        ecg=np.full(stop - start, np.nan, np.float32) if stretch.ecg is None else stretch.ecg[inner],
        ppg=stretch.ppg[inner],
        abp=aligned.abp[inner],
        r_peaks=r_peaks[(r_peaks >= start) & (r_peaks < stop)],
        pulse_peaks=pulse_peaks[(pulse_peaks >= start) & (pulse_peaks < stop)],
        estimates=estimates,
        summary=Summary(
            beats=beats,
            cells=_cells(aligned, estimates),
            windows=_windows(aligned, scorable),
            heartbeats=heartbeats(aligned.heart, stretch.start, aligned.start, aligned.stop),
            arrests=arrests(aligned.heart, stretch.start, aligned.start, aligned.stop),
            cuffs=cuffs,
            doubted=doubted,
        ),
    )


def _cells(aligned: AlignedBlock, estimates: dict[str, Estimate]) -> Cells:
    starts = np.arange(aligned.start, aligned.stop, CELL)
    size = aligned.stop - aligned.start
    rate, source, rhythm = cell_rates(aligned.heart, starts // CELL)
    line = aligned.line[starts // CELL]
    line_mean = _cell_means(aligned.abp[aligned.start : aligned.stop], size)
    return Cells(
        time_s=aligned.seconds(starts),
        quality=aligned.stretch.quality[starts // CELL],
        line=line,
        withheld={name: _commonest(estimate.withheld) for name, estimate in estimates.items()},
        stale={name: _commonest(estimate.stale) for name, estimate in estimates.items()},
        heart_rate=rate,
        rate_source=source,
        rhythm=rhythm,
        line_mean=np.where(np.isin(line, (Line.OK, Line.NO_PULSE)), line_mean, np.nan),
        p_hypotension={name: _cell_means(e.p_hypotension, size) for name, e in estimates.items()},
        mean_low={name: _cell_means(estimate.low, size) for name, estimate in estimates.items()},
        mean_high={name: _cell_means(estimate.high, size) for name, estimate in estimates.items()},
    )


def _cell_means(x: Floats | None, size: int) -> Floats:
    """The mean of each cell of `size` samples; NaN where most are missing, or there is no `x`."""
    starts = np.arange(0, size, CELL)
    means = np.full(len(starts), np.nan, np.float32)
    if x is not None:
        known = np.isfinite(x)
        if known.all():
            means[:] = np.add.reduceat(x, starts) / np.minimum(size - starts, CELL)
            return means
        counts = np.add.reduceat(known, starts, dtype=int)
        sums = np.add.reduceat(np.where(known, x, 0), starts)
        enough = 2 * counts >= np.diff(starts, append=size)
        means[enough] = sums[enough] / counts[enough]
    return means


def _commonest(x: np.ndarray) -> np.ndarray:
    """The value that most samples of each cell have."""
    values = np.unique(np.append(x[1:][x[1:] != x[:-1]], x[0]))
    if len(values) == 1:
        return values.repeat(-(-len(x) // CELL))
    counts = [np.add.reduceat(x == value, np.arange(0, len(x), CELL), dtype=int) for value in values]
    return values[np.argmax(counts, axis=0)]


def _windows(aligned: AlignedBlock, scorable: Bools) -> Windows:
    starts = aligned.window_starts
    stops = np.minimum(starts + WINDOW, aligned.stop)
    held, age_s = aligned.held((starts + stops) // 2)
    after_a_reading = np.repeat(np.isfinite(aligned.held(np.arange(0, len(scorable), FS))[1]), FS)
    usable = np.flatnonzero(scorable & after_a_reading)
    samples = [usable[slice(*np.searchsorted(usable, edges))] for edges in zip(starts, stops, strict=True)]
    broken = [
        _broken(aligned, *each) for each in zip(starts, stops, aligned.ppg_shifts, held[:, 0], strict=True)
    ]
    figures = {
        name: np.array([_wave_figures(estimate, aligned.abp, at) for at in samples], np.float32)
        for name, estimate in aligned.estimates.items()
    }
    return Windows(
        time_s=aligned.seconds(starts),
        scored=np.array([len(at) >= _LEAST_SCORED for at in samples]),
        exclusions=np.array(broken, np.uint16),
        cuff_age_s=age_s,
        shift_s={name: (shifts / FS).astype(np.float32) for name, shifts in aligned.shifts.items()},
        rmse={name: table[:, 0] for name, table in figures.items()},
        correlation={name: table[:, 1] for name, table in figures.items()},
        in_band={name: table[:, 2] for name, table in figures.items()},
    )


def _broken(aligned: AlignedBlock, start: int, stop: int, ppg_shift: int, cuff_sys: float) -> Exclusion:
    found = aligned.arterial
    inside = (found.foot >= start) & (found.peak < stop)
    pulses = Pulses(found.foot[inside] - start, found.upstroke[inside] - start, found.peak[inside] - start)
    return broken_rules(
        aligned.abp[start:stop], pulses, aligned.stretch.pulses.peak - ppg_shift - start, cuff_sys
    )


def _wave_figures(estimate: Estimate, abp: Floats, scorable: Ints) -> tuple[float, float, float]:
    """RMSE, correlation and share inside the band, if the method answered most of the samples.

    A method that gives only a value a beat has no waveform to judge.
    """
    if estimate.steps is not None or len(scorable) < _LEAST_SCORED:
        return np.nan, np.nan, np.nan
    at: slice | Ints = slice(scorable[0], scorable[-1] + 1)  # Most windows are whole, and need no copies.
    if scorable[-1] - scorable[0] >= len(scorable) or np.isnan(estimate.abp[at]).any():
        at = scorable[np.isfinite(estimate.abp[scorable])]
    wave, true = estimate.abp[at], abp[at]
    if 2 * len(wave) < len(scorable):
        return np.nan, np.nan, np.nan
    error, wave_swing, true_swing = wave - true, wave - wave.mean(), true - true.mean()
    spread = math.sqrt(wave_swing @ wave_swing) * math.sqrt(true_swing @ true_swing)
    correlation = float(wave_swing @ true_swing) / spread if spread else 0.0
    in_band = np.nan
    if estimate.low is not None and estimate.high is not None:
        in_band = np.count_nonzero((estimate.low[at] <= true) & (true <= estimate.high[at])) / len(true)
    return math.sqrt(error @ error / len(true)), correlation, in_band
