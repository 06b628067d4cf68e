"""Hypotension and hypertension that a cuff measured. A derived reading is the line's, and never counts."""

import math
from collections.abc import Sequence

import numpy as np

from abpview.analysis.results import Summary
from abpview.records.events import CuffReading
from abpview.review.episodes import Episode
from abpview.review.event import Event, Kind
from abpview.review.means import MEAN, SYSTOLIC

LONGEST_GAP_S = 600
"""Successive readings beyond a limit are one event, unless they are further apart than this."""
_INFLATION_S = 30
"""A cuff takes about this long to give its reading."""


def real_readings(summary: Summary) -> list[CuffReading]:
    """The readings taken during the record, less those derived from the line."""
    return [cuff for cuff in summary.cuffs if cuff.source != "derived" and cuff.time_s >= 0]


def doubted_times(summary: Summary, method: str) -> set[float]:
    """The `time_s` of each reading that `method` doubted."""
    return {float(time_s) for time_s in summary.doubted.get(method, ())}


def reading_text(cuff: CuffReading) -> str:
    return f"{cuff.sys:.0f}/{cuff.dia:.0f} ({cuff.map:.0f})"


def cuff_events(
    kind: Kind, summary: Summary, method: str, limit: float, by_line: Sequence[Episode]
) -> list[Event]:
    """The runs of readings beyond `limit`, but for readings within the episodes that the line shows."""
    runs: list[list[CuffReading]] = [[]]
    for cuff in real_readings(summary):
        beyond = cuff.map < limit if kind is Kind.HYPOTENSION else cuff.sys > limit
        counts = beyond and not any(each.start_s <= cuff.time_s <= each.stop_s for each in by_line)
        if runs[-1] and (not counts or cuff.time_s - runs[-1][-1].time_s > LONGEST_GAP_S):
            runs.append([])
        if counts:
            runs[-1].append(cuff)
    doubted = doubted_times(summary, method)
    return [_event(kind, run, summary, doubted) for run in runs if run]


def _event(kind: Kind, run: Sequence[CuffReading], summary: Summary, doubted: set[float]) -> Event:
    if kind is Kind.HYPOTENSION:
        worst = min(run, key=lambda cuff: cuff.map)
        extreme, superlative, column, name = worst.map, "lowest", MEAN, "mean"
    else:
        worst = max(run, key=lambda cuff: cuff.sys)
        extreme, superlative, column, name = worst.sys, "highest", SYSTOLIC, "systolic"
    which = "one reading" if len(run) == 1 else f"{superlative} of {len(run)} readings"
    details = [f"{reading_text(worst)} mmHg, {which}"]
    if worst.source == "typed":
        details.append("that reading was typed in")
    if worst.time_s in doubted:
        details.append("the estimator doubted that reading")
    line = summary.beats.between(worst.time_s - _INFLATION_S, worst.time_s).true[:, column]
    if np.isfinite(line).any():
        details.append(f"the arterial line's {name} was then {np.nanmedian(line):.0f} mmHg")
    start_s, stop_s = run[0].time_s, run[-1].time_s
    episode = Episode(start_s, stop_s, extreme, worst.time_s, area=math.nan)
    return Event(kind, start_s, stop_s, f"{kind.text} by cuff", tuple(details), "cuff", episode)
