"""The beats and readings of the training records, each record on a stretch of one long clock."""

import numpy as np

from abpview.imputation.levels import evidence
from abpview.imputation.levels.channels import Scales, comparable_ecg, per_amplitude
from abpview.imputation.levels.evidence import evidence_of, pairing_at, row_at_reading
from abpview.records.events import CuffReading, Infusion
from abpview.signals.conditioning import FS
from abpview.training.corpus import Example
from abpview.training.vnet.reservoir import Reservoir

TRACK_S = 1e8
"""Each version of a record has this long on the clock."""
_GRID_S = 20
"""A reading is derived this often."""
_USUAL_INTERVAL_S = 300


class Tracks:
    """`beats` and `readings` each have a `clock_s`, a `row` of evidence, and the three `pressures`."""

    def __init__(self, most_beats: int) -> None:
        self.beats = Reservoir(most_beats)
        self.readings = Reservoir(most_beats // 2)
        """They also say if they are `real`, and their `pool`."""
        self.infusions: list[tuple[Infusion, ...]] = []
        """Of each track."""
        self._latest: dict[int, tuple[tuple[int, str], int, float]] = {}

    def add(self, example: Example, pool: int, rng: np.random.Generator) -> None:
        """The pieces of a record must come in order, with no other record's of the same pool between them."""
        stretch = example.stretch
        if len(stretch.pulses) < 2:
            return
        zero_s, rank = self._place(example, pool, rng)
        usual = pairing_at(stretch, (stretch.start + rng.choice(stretch.pulses.upstroke)) / FS)
        found = evidence_of(stretch, usual)
        truth = example.levels_to_draw()
        usable = np.isfinite(truth[:, 0]) & (found.rows[:, evidence.TRUST] > 0)
        beats = {"clock_s": zero_s + found.time_s, "row": found.rows, "pressures": truth.astype(np.float32)}
        self.beats.add(beats, np.where(usable, rng.random(len(usable)), 1))

        cuffs = [*_on_grid(example), *example.cuffs]
        measured = [(cuff, row_at_reading(found, cuff.time_s, usual)) for cuff in cuffs]
        if kept := [(cuff, row) for cuff, row in measured if row is not None]:
            times_s = np.array([cuff.time_s for cuff, _ in kept])
            real = np.array([cuff.source != "derived" for cuff, _ in kept])
            readings = {
                "clock_s": zero_s + times_s,
                "row": np.array([row for _, row in kept]),
                "pressures": np.array([(cuff.sys, cuff.dia, cuff.map) for cuff, _ in kept], np.float32),
                "real": real,
                "pool": np.full(len(kept), pool),
            }
            # When memory is short, the readings between whole minutes go first, and then whole tracks.
            on_the_minute = real | (times_s % 60 < _GRID_S)
            self.readings.add(readings, np.where(on_the_minute, rank / 2, 0.5 + rank / 2))

    def scales(self) -> Scales:
        """How much each column usually changes in five minutes, and what shapes the pulses have."""
        order = np.argsort(self.readings["clock_s"], kind="stable")
        clock_s = self.readings["clock_s"][order]
        first = np.arange(0, len(order), len(order) // 20_000 + 1)
        later = np.searchsorted(clock_s, clock_s[first] + _USUAL_INTERVAL_S, "right") - 1
        before, after = (self.readings["row"][order[at]] for at in (first, later))
        changes = np.abs(after[:, evidence.NEAR] - before[:, evidence.SLOW]) * per_amplitude(before)
        changes[~comparable_ecg(before, after), : len(evidence.ECG_COLUMNS)] = np.nan
        usual = 1.5 * np.ma.median(np.ma.masked_invalid(changes), axis=0).filled(0)
        shapes = before[:, evidence.SLOW][:, evidence.FIRST_SHAPE :]
        spread = np.maximum(shapes.std(axis=0), usual[evidence.FIRST_SHAPE :] + 1e-6)
        gain = np.where(usual > 1e-6, 1 / np.maximum(usual, 1e-6), 0)
        return Scales(*(values.astype(np.float32) for values in (gain, shapes.mean(axis=0), spread)))

    def _place(self, example: Example, pool: int, rng: np.random.Generator) -> tuple[float, float]:
        """Where the example's record begins on the clock, and the rank of its readings."""
        record = example.site, example.name
        if pool not in self._latest or self._latest[pool][0] != record:
            self._latest[pool] = record, len(self.infusions), rng.random()
            self.infusions.append(example.infusions)
        _, track, rank = self._latest[pool]
        return track * TRACK_S, rank


def _on_grid(example: Example) -> list[CuffReading]:
    """The first reading that could be derived in each `_GRID_S` of the record."""
    slots = (example.stretch.start + example.readings[:, 0].astype(float)) // (_GRID_S * FS)
    return [example.reading(row) for row in np.unique(slots, return_index=True)[1]]
