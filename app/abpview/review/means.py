"""The mean pressure through a record, by the line and by the estimate, as hypotension is judged on it."""

from dataclasses import dataclass

import numpy as np

from abpview.agreement.line import Line
from abpview.analysis.results import CELL_S, Summary, TimedRows
from abpview.imputation.estimate import HYPOTENSION_MMHG
from abpview.signals.rhythm import NO_PULSE
from abpview.signals.signal import Bools, Floats

SYSTOLIC, MEAN = 0, 2
LIKELY = 0.5
"""The estimate shows hypotension where its chance is at least this."""


@dataclass(frozen=True, eq=False)
class MeanPressures(TimedRows):
    """A row a beat, and a row a second where the line works but the heart gives it no pulse."""

    line: Floats
    estimate: Floats
    chance: Floats
    """That the mean is under 65 mmHg; NaN where the method gives none."""

    def estimate_under(self, limit: float) -> Bools:
        """Where the estimate shows a mean under `limit`.

        The chance is calibrated for 65 mmHg alone. Under another limit the estimated mean decides, and
        the chance keeps the answers in order: what is under 65 is under 70, and what is not is not under 60.
        """
        by_mean = self.estimate < limit
        by_chance = self.chance >= LIKELY
        if limit > HYPOTENSION_MMHG:
            under = by_mean | by_chance
        elif limit < HYPOTENSION_MMHG:
            under = by_mean & by_chance
        else:
            under = by_chance
        return np.where(np.isnan(self.chance), by_mean, under)


def mean_pressures(summary: Summary, method: str) -> MeanPressures:
    beats, cells = summary.beats, summary.cells
    cell_of_beat = np.searchsorted(cells.time_s, beats.time_s, "right") - 1
    # Without a heartbeat, whatever the PPG shows is no ground for an estimate.
    arrested = np.isin(cells.rhythm, NO_PULSE)[cell_of_beat]
    estimate = np.where(arrested, np.nan, beats.estimates[method][:, MEAN])
    chance = np.where(np.isnan(estimate), np.nan, cells.p_hypotension[method][cell_of_beat])
    by_beat = MeanPressures(beats.time_s, beats.true[:, MEAN], estimate, chance)

    pulseless = (cells.line == Line.NO_PULSE) & np.isfinite(cells.line_mean)
    if not pulseless.any():
        return by_beat
    seconds = (cells.time_s[pulseless, None] + np.arange(CELL_S)).ravel()
    unknown = np.full(len(seconds), np.nan, np.float32)
    by_second = MeanPressures(seconds, np.repeat(cells.line_mean[pulseless], CELL_S), unknown, unknown)
    if len(summary.arrests):  # The last cell of a record reaches past its end.
        by_second = by_second.between(0, summary.arrests.stop_s[-1])
    rows = MeanPressures.join([by_beat.take(~pulseless[cell_of_beat]), by_second])
    return rows.take(np.argsort(rows.time_s))
