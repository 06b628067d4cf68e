"""Batches for the level network. An episode is a run of cuff readings, and some beats beside one of them."""

import numpy as np

from abpview.imputation.history import MOST_EARLIER, MOST_LATER, READING_MIDDLE_S
from abpview.imputation.levels import channels, evidence, process
from abpview.imputation.levels.inputs import Extra
from abpview.records.events import CuffReading
from abpview.signals.signal import Bools, Floats, Ints
from abpview.training.vnet.monitors import cuff_errors
from abpview.training.vnet.pools import chances
from abpview.training.vnet.reservoir import Rows
from abpview.training.vnet.tracks import TRACK_S, Tracks

_STEPS = np.r_[0:-MOST_EARLIER:-1, 1:MOST_LATER]
"""The readings of an episode, counted from the one that all are compared with."""
READINGS, BEATS = len(_STEPS), 16

_INTERVALS_S = {120: 0.1, 180: 0.12, 300: 0.45, 600: 0.14, 900: 0.16, 1800: 0.03}
_KNOWN = (1, 3, MOST_EARLIER, MOST_EARLIER, MOST_EARLIER)
"""How many readings are known so far."""
_HINDSIGHT, _NO_ECG, _LEAD_OFF, _REAL_CUFF = 0.3, 0.25, 0.1, 0.25
"""Shares of the episodes."""
_REAL_CLOCK_S = TRACK_S / 2
"""Real readings are looked up this much later, which keeps them apart from the derived."""


class Episodes:
    def __init__(self, tracks: Tracks, scales: channels.Scales, extra: Extra | None = None) -> None:
        self._tracks, self._scales, self._extra = tracks, scales, extra
        readings = tracks.readings
        keys_s = readings["clock_s"] + readings["real"] * _REAL_CLOCK_S
        self._readings = np.argsort(keys_s, kind="stable")
        self._keys_s = keys_s[self._readings]
        self._beats = np.argsort(tracks.beats["clock_s"], kind="stable")
        self._beats_s = tracks.beats["clock_s"][self._beats]
        # A reading is drawn as often as it has beats after it, so that ages are spread as they are in use.
        clock_s, real = readings["clock_s"][self._readings], readings["real"][self._readings]
        first, last = np.searchsorted(self._beats_s, (clock_s + 1, clock_s + 300))
        weights = (last - first + 1e-9) * np.where(real, 10, 1)
        self._chances = chances(readings["pool"][self._readings], weights)

    def draw(self, count: int, rng: np.random.Generator) -> Rows:
        """`beat` holds the network's input: `READINGS` and then `BEATS` rows for each episode."""
        readings, beats = self._tracks.readings, self._tracks.beats
        first = np.searchsorted(self._chances, rng.random(count))
        real = readings["real"][self._readings[first]]
        every_s = rng.choice(list(_INTERVALS_S), count, p=list(_INTERVALS_S.values()))
        following_s = self._keys_s[np.minimum(first + 1, len(self._keys_s) - 1)] - self._keys_s[first]
        every_s = np.where(real, np.clip(following_s, 60, 1800), every_s)
        hindsight = rng.random(count) < _HINDSIGHT
        taken, known = self._run_of_readings(first, every_s, hindsight, rng)

        zero_s = readings["clock_s"][taken[:, 0]]
        begin_s = zero_s - every_s * (hindsight & known[:, 1] & (rng.random(count) < 0.5))
        low, high = np.searchsorted(self._beats_s, (begin_s + 1, begin_s + every_s - 4))
        picks = low[:, None] + (rng.random((count, BEATS)) * (high - low)[:, None]).astype(int)
        asked = self._beats[np.minimum(picks, len(self._beats) - 1)]
        usable = high > low

        cuffs = readings["pressures"][taken]
        errs = ~real & (rng.random(count) < _REAL_CUFF)
        cuffs += errs[:, None, None] * cuff_errors((count, READINGS), rng)
        since_s = np.hstack([readings["clock_s"][taken], beats["clock_s"][asked]]) - zero_s[:, None]
        since_s[:, READINGS:] *= usable[:, None]
        rows = np.hstack([readings["row"][taken], beats["row"][asked]])
        _drop_leads(rows, since_s, rng)
        moved = np.hstack([cuffs, beats["pressures"][asked]]) - cuffs[:, :1]
        inputs = channels.channels_of(rows, since_s, READINGS, cuffs[:, 0], real | errs, self._scales)
        since_s[:, :READINGS] -= READING_MIDDLE_S
        batch = {
            "beat": inputs.reshape(-1, inputs.shape[-1]),
            "time_s": since_s,
            "moved": (moved / process.USUAL_CHANGE).transpose(0, 2, 1),
            "known": known[:, None],
            "error": (real | errs)[:, None, None] * process.CUFF_VARIANCE[:, None],
            "usable": usable,
            "pool": readings["pool"][taken[:, 0]],
        }
        if self._extra:
            batch["extra"] = np.vstack(
                [self._extras(*each) for each in zip(zero_s, since_s, cuffs[:, 0], strict=True)]
            )
        return {name: values.astype(np.float32, copy=False) for name, values in batch.items()}

    def _run_of_readings(
        self, first: Ints, every_s: Floats, hindsight: Bools, rng: np.random.Generator
    ) -> tuple[Ints, Bools]:
        """The reading nearest to each step of the interval, and whether the episode has it."""
        wanted_s = self._keys_s[first, None] + every_s[:, None] * _STEPS
        after = np.clip(np.searchsorted(self._keys_s, wanted_s), 0, len(self._keys_s) - 1)
        before = np.maximum(after - 1, 0)
        off_before, off_after = (np.abs(self._keys_s[at] - wanted_s) for at in (before, after))
        nearest = np.where(off_before < off_after, before, after)
        known = np.minimum(off_before, off_after) < every_s[:, None] / 3
        known &= -rng.choice(_KNOWN, (len(first), 1)) < _STEPS
        known &= hindsight[:, None] | (_STEPS <= 0)
        return self._readings[np.where(known, nearest, first[:, None])], known

    def _extras(self, zero_s: float, since_s: Floats, cuff: Floats) -> Floats:
        assert self._extra
        track, time_s = divmod(zero_s, TRACK_S)
        systolic, diastolic, mean = map(float, cuff)
        reading = CuffReading(time_s, systolic, diastolic, mean)
        return self._extra.values(time_s + since_s, reading, self._tracks.infusions[int(track)])


def _drop_leads(rows: Floats, since_s: Floats, rng: np.random.Generator) -> None:
    """Take the ECG from some episodes, and from others for a part of the time."""
    luck, edge_s = rng.random((len(rows), 1)), rng.uniform(-300, 300, (len(rows), 1))
    lead_off = (luck > 1 - _LEAD_OFF) & (np.abs(since_s - edge_s) < 100)
    rows[..., evidence.PAIRED] *= ~((luck < _NO_ECG) | lead_off)
