"""Training rows for a level network of abpview 1.0: a beat, its reading, and how far pressure moved."""

from collections.abc import Sequence

import numpy as np

from abpview.imputation.beat_table import beat_table
from abpview.imputation.levels.first_change import EARLIER_S, OLDEST_S, arrival_at, baseline, changes
from abpview.imputation.levels.inputs import Extra
from abpview.records.events import CuffReading
from abpview.signals.conditioning import CELL, FS
from abpview.training.corpus import Example
from abpview.training.vnet.monitors import cuff_errors, shifted
from abpview.training.vnet.reservoir import Rows

_BEATS_A_READING = 12
_USUAL_INTERVAL_S = 300


def level_rows(
    example: Example,
    readings: int,
    rng: np.random.Generator,
    mismeasured: bool = False,
    extra: Extra | None = None,
) -> Rows:
    """Beats that would be answered, after each of some `readings` drawn at random. Empty if there are none.

    They hold the network's inputs, and `moved`: true systolic, diastolic and mean, less the reading's.
    If `mismeasured`, the network is told a wrong reading, and still asked for the true change.
    """
    stretch = example.stretch
    if len(stretch.pulses) < 2:
        return {}
    arrival = arrival_at(stretch, example.reading(int(rng.integers(len(example.readings)))).time_s)
    table = beat_table(stretch, arrival)
    levels = example.levels_to_draw()
    usable = np.isfinite(levels[:, 0]) & (table.trust > 0)
    usable &= stretch.ecg_faults[stretch.pulses.peak // CELL] == 0
    # A reading is drawn as often as there is signal after it, so that ages are spread as they are in use.
    after = np.clip(len(stretch.ppg) - example.readings[:, 0].astype(float), 1, _USUAL_INTERVAL_S * FS)
    parts = []
    for row in rng.choice(len(after), readings, p=after / after.sum()):
        cuff, earlier = example.reading(row), _earlier(example, row, rng)
        if mismeasured:
            error = cuff_errors((), rng)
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


def _earlier(example: Example, row: int, rng: np.random.Generator) -> CuffReading | None:
    gaps_s = (example.readings[row, 0] - example.readings[:, 0]) / FS
    rows = np.flatnonzero((gaps_s >= EARLIER_S[0]) & (gaps_s <= EARLIER_S[1]))
    return example.reading(rng.choice(rows)) if len(rows) and rng.random() < 0.7 else None


def joined(parts: Sequence[Rows]) -> Rows:
    parts = [part for part in parts if part]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]} if parts else {}
