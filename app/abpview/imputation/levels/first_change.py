"""How each beat differs from the beats at the cuff reading, as the models of abpview 1.0 are shown it.

Users keep such models, so nothing here may change its numbers.
"""

from dataclasses import dataclass

import numpy as np

from abpview.imputation.beat_table import COLUMNS, LEVELS, SHAPES, BeatTable
from abpview.imputation.examined import ExaminedSignals
from abpview.imputation.levels.inputs import cuff_terms
from abpview.records.events import CuffReading
from abpview.signals.beats import usual_arrival
from abpview.signals.conditioning import FS
from abpview.signals.signal import Floats, Ints

OLDEST_S = 600
"""The network is told of no greater age: it has not learned from any."""

EARLIER_S = (60, 600)
"""The reading before the last is used if it is this much older: pressure that has just moved tends back."""

_NEAR = 24 * FS
"""A reading is tied to the beats within this of it. A cuff on the oximeter's arm may blank the nearest."""
_PAIRED_OVER = 60 * FS
_LEAST_BEATS = 3
_USUAL_ARRIVAL = 55.0
_PEAK_AFTER_R = 30
"""Samples from an R peak to the arterial peak, roughly: it says which beats a reading covered."""

_NAMES = list(COLUMNS)
_BRISK = ("foot_level", "peak_level", "log_amplitude", "true_arrival", "log_rr", "log_qrs", "area")
"""The columns that are also given for neighbouring beats, and whose scatter is given."""
_NEIGHBOURS = (-2, -1, 1)
_BRISK_AT = [_NAMES.index(name) for name in _BRISK]
_SHAPES_AT = slice(_NAMES.index(next(iter(SHAPES))), None)

CHANNELS = [
    *(f"{name}:{part}" for part in ("beat", "recent", "slow", "reading") for name in COLUMNS),
    *(f"{name}:beat{step:+}" for step in _NEIGHBOURS for name in _BRISK),
    *(f"{name}:usual" for name in SHAPES),
    *(f"{name}:scatter" for name in _BRISK),
    *("trust:usual", "paired:usual", "cuff_sys", "cuff_dia", "cuff_form", "trust", "paired", "age"),
    *("earlier_sys", "earlier_dia", "earlier_mean", "earlier_known", "earlier_gap"),
]
CONTEXT = slice(CHANNELS.index(f"{next(iter(SHAPES))}:usual"), CHANNELS.index("trust"))
"""The channels that describe the patient at the reading rather than a change since."""


@dataclass(frozen=True, eq=False)
class Baseline:
    """The beats around a cuff reading."""

    cuff: CuffReading
    usual: Floats
    """Each column's mean over those beats."""
    unit: Floats
    """What a change in each column is divided by."""
    reading: Floats
    """How the few beats that the reading covered differ from `usual`, as breathing makes them do."""
    context: Floats
    trust: float


def arrival_at(stretch: ExaminedSignals, time_s: float) -> float:
    """The usual delay from R peak to upstroke around a reading, which every later beat is paired by."""
    upstroke = stretch.pulses.upstroke
    return usual_arrival(
        stretch.r_peaks, upstroke[np.abs(stretch.start + upstroke - time_s * FS) < _PAIRED_OVER]
    )


def baseline(table: BeatTable, cuff: CuffReading, arrival: float) -> Baseline | None:
    """None if too few beats near the reading can be trusted."""
    near = slice(*np.searchsorted(table.at, (cuff.time_s * FS - _NEAR, cuff.time_s * FS + _NEAR)))
    trust, values = table.trust[near], table.values[near]
    if np.count_nonzero(trust) < _LEAST_BEATS:
        return None
    since = table.at[near] - cuff.time_s * FS
    weights = trust * np.exp(-np.abs(since + 2 * FS) / (8 * FS))
    weights /= weights.sum()
    usual = weights @ table.recent[near]
    unit = np.array(list(COLUMNS.values()))
    unit[: len(LEVELS)] *= np.exp(usual[_NAMES.index("log_amplitude")])
    differences = (values - usual) / unit
    peaks = since + _PEAK_AFTER_R - (_USUAL_ARRIVAL if np.isnan(arrival) else arrival)
    covered = np.zeros(len(peaks), bool)
    covered[1:-1] = (peaks[:-2] > -4 * FS) & (peaks[2:] < 0) & (trust[1:-1] > 0)
    reading = np.median(differences[covered], axis=0) if covered.any() else np.zeros(len(unit))
    context = np.concatenate([
        4 * usual[_SHAPES_AT],
        np.log(weights @ np.abs(differences[:, _BRISK_AT]) + 0.1),
        [4 * (trust.mean() - 1), 4 * (weights @ table.paired[near] - 1)],
        cuff_terms((cuff.sys, cuff.dia, cuff.map)),
    ])  # fmt: skip
    return Baseline(cuff, usual, unit, reading, context, float(trust.mean()))


def changes(table: BeatTable, base: Baseline, beats: Ints, earlier: CuffReading | None) -> Floats:
    """A row of `CHANNELS` for each of `beats`. `earlier` is the reading before that of `base`."""
    recent, unit = table.recent[beats], base.unit
    others = np.clip(beats[:, None] + _NEIGHBOURS, 0, len(table.at) - 1)
    neighbours = (table.values[others] - recent[:, None])[..., _BRISK_AT] / unit[_BRISK_AT]
    age_s = np.clip(table.at[beats] / FS - base.cuff.time_s, 0, OLDEST_S)
    rows = np.column_stack([
        (table.values[beats] - recent) / unit,
        (recent - base.usual) / unit,
        (table.slow[beats] - base.usual) / unit,
        np.tile(base.reading, (len(beats), 1)),
        neighbours.reshape(len(beats), -1),
        np.tile(base.context, (len(beats), 1)),
        4 * (table.trust[beats] - 1),
        2 * (table.paired[beats] - 1),
        np.log(age_s / 120 + 0.1),
        np.tile(_history(base.cuff, earlier), (len(beats), 1)),
    ])  # fmt: skip
    return np.arcsinh(np.clip(rows, -30, 30), dtype=np.float32)


def _history(cuff: CuffReading, earlier: CuffReading | None) -> Floats:
    if earlier is None or not EARLIER_S[0] <= (gap_s := cuff.time_s - earlier.time_s) <= EARLIER_S[1]:
        return np.zeros(5)
    moved = [(earlier.sys - cuff.sys) / 6, (earlier.dia - cuff.dia) / 3, (earlier.map - cuff.map) / 4]
    # A large step is a real change of state, and must not be taken back any more than a moderate one.
    return np.r_[np.clip(moved, -3, 3), 1, np.log(gap_s / 200)]
