"""How long and how far the mean pressure was under the limit, and for how long nothing can be said."""

import math
from dataclasses import dataclass

import numpy as np

from abpview.agreement.line import Line
from abpview.analysis.results import CELL_S, Summary
from abpview.base.timetext import duration_text
from abpview.imputation.estimate import HYPOTENSION_MMHG
from abpview.review.cuff_events import real_readings
from abpview.review.episodes import beat_lengths
from abpview.review.means import MeanPressures, mean_pressures
from abpview.review.method import is_hindsight
from abpview.signals.signal import Bools, Floats

AVERAGE_S = 10
"""The mean is taken over this long, much as a monitor takes it. Beat by beat, a breath or an irregular
rhythm would put a patient under the limit whose mean pressure is not."""


@dataclass(frozen=True)
class TimeUnder:
    """By one source of pressure. A dip counts even if it is too short to be an episode."""

    judged_s: float
    under_s: float
    area: float
    """Between the mean pressure and the limit, in mmHg·min."""
    lowest: float
    """The lowest mean of 10 s; NaN if there is none."""

    @property
    def average(self) -> float:
        """The time-weighted average depth under the limit, in mmHg: the area over the time judged."""
        return 60 * self.area / self.judged_s if self.judged_s else math.nan

    def lines(self, source: str, with_area: bool) -> list[str]:
        lines = [f"{source}: {duration_text(self.under_s)} of {duration_text(self.judged_s)}"]
        if with_area and self.under_s:
            average = f"time-weighted average {self.average:.2f} mmHg under"
            lines.append(f"Area {self.area:.0f} mmHg·min, {average}")
        return lines


@dataclass(frozen=True)
class Burden:
    limit: float
    duration_s: float
    line: TimeUnder
    estimate: TimeUnder
    """Only where no line works. It is never added to the line's."""
    expected_s: float
    """The estimate's chances added up over its time; NaN without any, or for a limit other than theirs."""
    hindsight: bool
    readings: int
    low_readings: int
    """A real cuff's. A reading judges a moment, so it adds to no time."""
    not_recorded_s: float

    @property
    def unjudged_s(self) -> float:
        """With neither a working line nor an estimate; `not_recorded_s` is part of it."""
        return max(self.duration_s - self.line.judged_s - self.estimate.judged_s, 0.0)

    @property
    def estimate_name(self) -> str:
        return "Estimate in hindsight" if self.hindsight else "Estimate"

    def share_text(self, seconds: float) -> str:
        """As a share of the record, which rounding never makes all or nothing."""
        share = seconds / self.duration_s if self.duration_s else 0.0
        if 0 < share < 0.01:
            return "under 1%"
        return "over 99%" if 0.99 < share < 1 else f"{min(share, 1):.0%}"

    @property
    def lines(self) -> list[str]:
        """In few words: each source that has something to say, and the time that none covers."""
        lines = []
        if self.line.judged_s:
            lines += self.line.lines("Line", with_area=True)
        if self.readings:
            lines.append(f"Cuff: {self.low_readings} of {self.readings} readings")
        if self.estimate.judged_s:
            lines += self.estimate.lines(self.estimate_name, self.estimate.judged_s > self.line.judged_s)
        if self.unjudged_s >= 1:
            lines.append(f"Not judged: {duration_text(self.unjudged_s)} ({self.share_text(self.unjudged_s)})")
        if self.not_recorded_s:
            lines.append(f"Of that, not recorded: {duration_text(self.not_recorded_s)}")
        return lines


def hypotension_burden(summary: Summary, method: str, limit: float, duration_s: float) -> Burden:
    """What `summary` leaves out of the record's `duration_s` counts as not judged."""
    by_beat = mean_pressures(summary, method)
    # The last beat of the record ends with it.
    lasts_s = np.minimum(beat_lengths(by_beat.time_s), np.maximum(duration_s - by_beat.time_s, 0))
    columns = (by_beat.line, by_beat.estimate, by_beat.chance)
    means = MeanPressures(by_beat.time_s, *(_averaged(by_beat.time_s, lasts_s, each) for each in columns))
    by_line = np.isfinite(means.line)
    by_estimate = ~by_line & np.isfinite(means.estimate)
    under = means.estimate_under(limit)

    expected_s = math.nan
    if limit == HYPOTENSION_MMHG and np.isfinite(means.chance[by_estimate]).any():
        chances = np.where(np.isnan(means.chance), under, means.chance)
        expected_s = float(chances[by_estimate] @ lasts_s[by_estimate])

    readings = real_readings(summary)
    absent_from_s = summary.cells.time_s[summary.cells.line == Line.NOT_RECORDED]
    return Burden(
        limit=limit,
        duration_s=duration_s,
        line=_time_under(means.time_s, lasts_s, means.line, limit, by_line, means.line < limit),
        estimate=_time_under(means.time_s, lasts_s, means.estimate, limit, by_estimate, under),
        expected_s=expected_s,
        hindsight=is_hindsight(method),
        readings=len(readings),
        low_readings=sum(cuff.map < limit for cuff in readings),
        not_recorded_s=float(np.clip(duration_s - absent_from_s, 0, CELL_S).sum()),
    )


def _averaged(time_s: Floats, lasts_s: Floats, values: Floats) -> Floats:
    """Each known value replaced by the mean, over time, of those in its 10 s."""
    known = np.isfinite(values) & (lasts_s > 0)
    period = (time_s[known] // AVERAGE_S).astype(int)
    sums = np.bincount(period, values[known] * lasts_s[known])
    lengths_s = np.bincount(period, lasts_s[known])
    averaged = np.full(len(values), np.nan)
    # Rounding keeps a pressure that sits at the limit from falling under it by the sum's own error.
    averaged[known] = np.round(sums[period] / lengths_s[period], 6)
    return averaged


def _time_under(
    time_s: Floats, lasts_s: Floats, means: Floats, limit: float, judged: Bools, under: Bools
) -> TimeUnder:
    counted = judged & under
    area = np.maximum(limit - means[counted], 0) @ lasts_s[counted] / 60
    # A beat or two at the edge of a failure are no mean of 10 s, and must not set the lowest.
    period = (time_s[judged] // AVERAGE_S).astype(int)
    well_seen = np.bincount(period, lasts_s[judged])[period] >= AVERAGE_S / 2
    lowest = float(means[judged][well_seen].min()) if well_seen.any() else math.nan
    return TimeUnder(float(lasts_s[judged].sum()), float(lasts_s[counted].sum()), float(area), lowest)
