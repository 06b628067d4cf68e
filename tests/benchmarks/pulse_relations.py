"""How real pulses change with the mean pressure: the relations that the simulated patient follows.

python -m tests.benchmarks.pulse_relations

Each quantity is a median over 32 s. Its change over 4 minutes within one record is set against the
change in mean arterial pressure, by Theil and Sen's slope. No model takes part.
"""

import numpy as np
from scipy import stats

from abpview.agreement.line import Line, line_states
from abpview.quality.rules import ppg_faults
from abpview.records.opening import open_record
from abpview.records.simulation import demo_record
from abpview.records.simulation.relations import CONTOUR_S
from abpview.signals.beats import arrival_times, beat_values, find_pulses, find_r_peaks, usual_arrival
from abpview.signals.conditioning import CELL, FS, WINDOW, conditioned
from tests.support.data import DATA

APART = 8
"""Windows between the two ends of a change."""
LEAST_CHANGE_MMHG = 5
MOST_CHANGES = 3000
NAMES = (
    "heart rate, /min",
    "arrival time, ms",
    "arterial pulse size, %",
    "PPG pulse size, %",
    *(f"arterial contour at {at:.2f} s, %" for at in CONTOUR_S),
    *(f"PPG contour at {at:.2f} s, %" for at in CONTOUR_S),
)


def size_and_contour(wave):
    """The median pulse's log size and its heights at `CONTOUR_S`, both times 100."""
    pulses = find_pulses(wave)
    foot, size = wave[pulses.foot], wave[pulses.peak] - wave[pulses.foot]
    at = pulses.upstroke[:, None] + FS * np.array(CONTOUR_S)
    heights = (np.interp(at, np.arange(len(wave)), wave) - foot[:, None]) / size[:, None]
    return 100 * np.log(np.median(size)), 100 * np.median(heights, axis=0)


def window_row(abp, ppg, arrival_ms):
    """The mean pressure, then `NAMES`; NaN where the two channels do not show the same steady beats."""
    arterial, finger = find_pulses(abp), find_pulses(ppg)
    if len(arterial) < 16 or abs(len(arterial) - len(finger)) > 1:
        return np.full(1 + len(NAMES), np.nan)
    mean = np.median(beat_values(abp, arterial.foot)[:, 2])
    rate = 60 * FS / np.median(np.diff(arterial.upstroke))
    arterial_size, arterial_contour = size_and_contour(abp)
    ppg_size, ppg_contour = size_and_contour(ppg)
    return np.r_[mean, rate, arrival_ms, arterial_size, ppg_size, arterial_contour, ppg_contour]


def changes_in(record):
    """A row for each pair of sound windows `APART` apart: how each column of `window_row` changed."""
    length = int(record.duration_s * FS) // WINDOW * WINDOW
    if length <= APART * WINDOW:
        return np.empty((0, 1 + len(NAMES)))
    abp, ppg = conditioned(record.abp, 0, length), conditioned(record.ppg, 0, length)
    pulses = find_pulses(ppg)
    sound_cells = (line_states(abp) == Line.OK) & (ppg_faults(ppg, pulses.peak) == 0)
    arrival = np.full(len(pulses), np.nan)
    if record.ecg:
        r_peaks = find_r_peaks(conditioned(record.ecg, 0, length))
        arrival = arrival_times(r_peaks, pulses.upstroke, usual_arrival(r_peaks, pulses.upstroke))
    rows = np.full((length // WINDOW, 1 + len(NAMES)), np.nan)
    for window in np.flatnonzero(sound_cells.reshape(-1, WINDOW // CELL).all(axis=1)):
        part = slice(window * WINDOW, (window + 1) * WINDOW)
        known = arrival[(pulses.foot // WINDOW == window) & np.isfinite(arrival)]
        rows[window] = window_row(
            abp[part], ppg[part], np.median(known) * 1000 / FS if len(known) else np.nan
        )
    changes = rows[APART:] - rows[:-APART]
    return changes[np.abs(changes[:, 0]) >= LEAST_CHANGE_MMHG]


def slopes_in(records):
    """By name: the change per mmHg of mean pressure, its rank correlation, and the number of changes."""
    changes = np.vstack([changes_in(record) for record in records])
    changes = changes[:: len(changes) // MOST_CHANGES + 1]
    found = {}
    for name, column in zip(NAMES, changes[:, 1:].T, strict=True):
        known = np.isfinite(column)
        found[name] = np.nan, np.nan, 0
        if known.sum() > 2:
            mean, change = changes[known, 0], column[known]
            slope = stats.theilslopes(change, mean).slope
            found[name] = slope, stats.spearmanr(mean, change).statistic, int(known.sum())
    return found


def main():
    sources = {
        "surgery/train": map(open_record, sorted((DATA / "surgery/train").glob("*.hea"))[::2]),
        "icu/train": map(open_record, sorted((DATA / "icu/train").glob("*.hea"))[::2]),
        "simulated": [demo_record()],
    }
    found = {source: slopes_in(records) for source, records in sources.items()}
    print(f"{'Per mmHg (rank correlation, changes)':38}", *(f"{source:>24}" for source in found))
    for name in NAMES:
        cells = ("{:+.3f} ({:+.2f}, {})".format(*each[name]) for each in found.values())
        print(f"{name:38}", *(f"{cell:>24}" for cell in cells))


if __name__ == "__main__":
    main()
