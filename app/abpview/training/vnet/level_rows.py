"""Training rows for the V-Net's level network: a beat, a reading before it, and how far pressure moved."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from abpview.imputation.beat_table import beat_table
from abpview.imputation.change import EARLIER_S, OLDEST_S, arrival_at, baseline, changes
from abpview.imputation.drawing import levels_of
from abpview.imputation.methods.vnet import Extra
from abpview.records.events import CuffReading
from abpview.signals.conditioning import CELL, FS, filled
from abpview.signals.signal import Floats
from abpview.training.corpus import Example

Rows = dict[str, np.ndarray]
"""The network's inputs by name, and `moved`: true systolic, diastolic and mean, less the reading's."""

_BEATS_A_READING = 12
_USUAL_INTERVAL_S = 300
_CUFF_ERROR_SD = 4.0


def level_rows(
    example: Example,
    readings: int,
    rng: np.random.Generator,
    mismeasured: bool = False,
    extra: Extra | None = None,
) -> Rows:
    """Beats that would be answered, after each of some `readings` drawn at random. Empty if there are none.

    If `mismeasured`, the network is told a wrong reading, and still asked for the true change.
    """
    stretch = example.stretch
    if len(stretch.pulses) < 2:
        return {}
    arrival = arrival_at(stretch, example.reading(int(rng.integers(len(example.readings)))).time_s)
    table = beat_table(stretch, arrival)
    levels = levels_to_draw(example)
    usable = np.isfinite(levels[:, 0]) & (table.trust > 0)
    usable &= stretch.ecg_faults[stretch.pulses.peak // CELL] == 0
    # A reading is drawn as often as there is signal after it, so that ages are spread as they are in use.
    after = np.clip(len(stretch.ppg) - example.readings[:, 0].astype(float), 1, _USUAL_INTERVAL_S * FS)
    parts = []
    for row in rng.choice(len(after), readings, p=after / after.sum()):
        cuff, earlier = example.reading(row), _earlier(example, row, rng)
        if mismeasured:
            error = cuff_error(rng)
            cuff, earlier = shifted(cuff, error), earlier and shifted(earlier, error)
        age_s = table.at / FS - cuff.time_s
        longest = _USUAL_INTERVAL_S if rng.random() < 0.75 else OLDEST_S
        beats = np.flatnonzero(usable & (age_s > 1) & (age_s < longest))
        base = baseline(table, cuff, arrival)
        if base and len(beats):
            beats = rng.choice(beats, min(_BEATS_A_READING, len(beats)), replace=False)
            part: Rows = {
                "change": changes(table, base, beats, earlier).astype(np.float16),
                "moved": levels[beats] - example.readings[row, 1:],
            }
            if extra:
                part["extra"] = extra.values(table.at[beats] / FS, cuff, example.infusions)
            parts.append(part)
    return joined(parts)


def levels_to_draw(example: Example) -> Floats:
    """`example.levels`, and for a PPG pulse that is no heartbeat, what the true pressure did meanwhile.

    From those the network learns to draw a ripple of noise as a ripple, and not as a full beat.
    """
    levels, meanwhile = example.levels, levels_of(example.abp, example.stretch.pulses.foot)
    nearest = np.column_stack([filled(column) for column in levels.T])
    plausible = (meanwhile[:, :1] < nearest[:, :1] + 20) & (meanwhile[:, 1:2] > nearest[:, 1:2] - 20)
    return np.where(np.isnan(levels) & plausible, meanwhile, levels)


def _earlier(example: Example, row: int, rng: np.random.Generator) -> CuffReading | None:
    gaps_s = (example.readings[row, 0] - example.readings[:, 0]) / FS
    rows = np.flatnonzero((gaps_s >= EARLIER_S[0]) & (gaps_s <= EARLIER_S[1]))
    return example.reading(rng.choice(rows)) if len(rows) and rng.random() < 0.7 else None


def cuff_error(rng: np.random.Generator) -> Floats:
    """The error of one cuff on one arm, in systolic, diastolic and mean. Most is common to the three."""
    return rng.normal(0, _CUFF_ERROR_SD, 3) / 2 + rng.normal(0, _CUFF_ERROR_SD)


def shifted(cuff: CuffReading, by: Floats) -> CuffReading:
    return replace(cuff, sys=cuff.sys + by[0], dia=cuff.dia + by[1], map=cuff.map + by[2])


def joined(parts: Sequence[Rows]) -> Rows:
    parts = [part for part in parts if part]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]} if parts else {}
