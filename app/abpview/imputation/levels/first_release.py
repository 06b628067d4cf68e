"""The pressures of each beat by a model that abpview 1.0 trained: a change from the last reading alone."""

from dataclasses import dataclass

import numpy as np

from abpview.imputation.beat_table import BeatTable, beat_table
from abpview.imputation.levels import first_change
from abpview.imputation.levels.inputs import Extra, Levels, Run
from abpview.imputation.method import ReadingInterval
from abpview.models.card import Card
from abpview.signals.conditioning import FS
from abpview.signals.signal import Ints

INPUT, CHANNELS = "change", first_change.CHANNELS

_FULL_TRUST = 0.9
"""Below this PPG quality, at the beat or at the reading, the estimate is drawn back toward the reading."""
_WIDENING = 0.3
"""Beyond the oldest age that the network knows, the band grows as this power of age. It is not validated."""


def is_first_release(card: Card) -> bool:
    """Such a model needs an ECG, and can use neither earlier readings than the last two nor later ones."""
    return INPUT in card.inputs


@dataclass(frozen=True)
class FirstFollower:
    extra: Extra | None = None

    def __call__(self, span: ReadingInterval, beats: Ints, run: Run) -> Levels | None:
        """None if the signals at the latest reading are too poor to compare with."""
        if (calibration := _calibration(span)) is None:
            return None
        (table, base), cuff = calibration, span.cuff
        earlier = span.cuffs[-2] if len(span.cuffs) > 1 else None
        feed = {INPUT: first_change.changes(table, base, beats, earlier)}
        if self.extra:
            feed["extra"] = self.extra.values(table.at[beats] / FS, cuff, span.infusions)
        moved, log_error = run(feed)
        belief = np.minimum(np.minimum(table.trust[beats], base.trust) / _FULL_TRUST, 1)
        pressures = belief[:, None] * moved + np.array([cuff.sys, cuff.dia, cuff.map], np.float32)
        overdue = np.maximum(span.age_s(span.stretch.pulses.foot[beats]) / first_change.OLDEST_S, 1)
        return Levels(pressures, np.exp(log_error) * overdue[:, None] ** _WIDENING, table.lateness[beats])


def _calibration(span: ReadingInterval) -> tuple[BeatTable, first_change.Baseline] | None:
    """The span's beats and those at its reading."""
    then = span.around(span.cuff.time_s)
    if len(then.pulses) < 2:
        return None
    arrival = first_change.arrival_at(then, span.cuff.time_s)
    table = beat_table(then, arrival)
    if (base := first_change.baseline(table, span.cuff, arrival)) is None:
        return None
    return table if then is span.stretch else beat_table(span.stretch, arrival), base
