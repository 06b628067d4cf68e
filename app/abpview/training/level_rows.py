"""Training rows for the V-Net's level network: a beat, a reading before it, and how far pressure moved."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from abpview.imputation.beat_table import beat_table
from abpview.imputation.change import OLDEST_S, arrival_at, baseline, changes
from abpview.imputation.methods.vnet import Extra
from abpview.records.events import CuffReading
from abpview.signals.conditioning import CELL, FS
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
    cuff_error: bool = False,
    extra: Extra | None = None,
) -> Rows:
    """Beats that would be answered, after each of some `readings` drawn at random. Empty if there are none.

    With `cuff_error` the network is told a wrong reading, and still asked for the true change.
    """
    stretch = example.stretch
    if len(stretch.pulses) < 2:
        return {}
    arrival = arrival_at(stretch, example.reading(int(rng.integers(len(example.readings)))).time_s)
    table = beat_table(stretch, arrival)
    usable = np.isfinite(example.levels[:, 0]) & (table.trust > 0)
    usable &= stretch.ecg_faults[stretch.pulses.peak // CELL] == 0
    # A reading is drawn as often as there is signal after it, so that ages are spread as they are in use.
    after = np.clip(len(stretch.ppg) - example.readings[:, 0].astype(float), 1, _USUAL_INTERVAL_S * FS)
    parts = []
    for row in rng.choice(len(after), readings, p=after / after.sum()):
        cuff = mismeasured(example.reading(row), rng) if cuff_error else example.reading(row)
        age_s = table.at / FS - cuff.time_s
        longest = _USUAL_INTERVAL_S if rng.random() < 0.75 else OLDEST_S
        beats = np.flatnonzero(usable & (age_s > 1) & (age_s < longest))
        base = baseline(table, cuff, arrival)
        if base and len(beats):
            beats = rng.choice(beats, min(_BEATS_A_READING, len(beats)), replace=False)
            part = {
                "change": changes(table, base, beats).astype(np.float16),
                "moved": example.levels[beats] - example.readings[row, 1:],
            }
            if extra:
                part["extra"] = extra.values(table.at[beats] / FS, cuff, example.infusions)
            parts.append(part)
    return joined(parts)


def mismeasured(cuff: CuffReading, rng: np.random.Generator) -> CuffReading:
    """`cuff` with an error such as a real cuff has, most of it common to the three pressures."""
    shift = rng.normal(0, _CUFF_ERROR_SD, 3) / 2 + rng.normal(0, _CUFF_ERROR_SD)
    return replace(cuff, sys=cuff.sys + shift[0], dia=cuff.dia + shift[1], map=cuff.map + shift[2])


def joined(parts: Sequence[Rows]) -> Rows:
    parts = [part for part in parts if part]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]} if parts else {}
