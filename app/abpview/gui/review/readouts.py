"""What the large numbers say at the playhead, and why a number is missing."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from abpview.agreement.line import Line
from abpview.analysis.results import Beats, Block
from abpview.analysis.settings import HELD_CUFF
from abpview.base.timetext import duration_text
from abpview.gui.state.review import ReviewState
from abpview.gui.theme import colours
from abpview.quality.reasons import Reason
from abpview.signals.conditioning import FS
from abpview.signals.signal import Floats

if TYPE_CHECKING:
    from abpview.imputation.method import MethodInfo

AVERAGE_S = 5.0
"""A number is the mean of the beats in this long before the playhead."""
NO_VALUE = "– –"


@dataclass(frozen=True)
class Readout:
    key: str
    title: str
    unit: str
    colour: str
    value: str = NO_VALUE
    mean: str = ""
    note: str = ""
    warning: bool = False
    """Whether the note must catch the eye."""
    large: bool = True


def readouts(state: ReviewState) -> list[Readout]:
    record, time_s = state.document.record, _now_s(state)
    if record is None:
        return []
    summary = state.results.around(time_s - AVERAGE_S, time_s)
    beats = summary.beats.between(time_s - AVERAGE_S, time_s) if summary else None
    methods = [method for method in state.shown_methods if method.name != HELD_CUFF]
    return [
        _heart_rate(beats, record.ecg is not None),
        *([_quality(state)] if record.ppg else []),
        *([_arterial(state, beats)] if record.abp else []),
        *(_estimate(state, beats, method, method is methods[0]) for method in methods),
        _cuff(state),
    ]


def _now_s(state: ReviewState) -> float:
    """The playhead, but never past the last sample."""
    return max(min(state.timeline.playhead_s, state.timeline.duration_s - 2 / FS), 0)


def _heart_rate(beats: Beats | None, from_ecg: bool) -> Readout:
    rates = beats.heart_rate[np.isfinite(beats.heart_rate)] if beats else np.empty(0)
    value = f"{1 / np.mean(1 / rates):.0f}" if len(rates) else NO_VALUE
    return Readout("heart_rate", "Heart rate" if from_ecg else "Pulse rate", "/min", colours().ecg, value)


def _quality(state: ReviewState) -> Readout:
    trends = state.results.trends
    cell = trends.cell(_now_s(state))
    score, poor = trends.quality[cell], bool(trends.poor[cell])
    value = quality_text(score) if np.isfinite(score) else NO_VALUE
    return Readout("quality", "PPG quality", "0 to 1", colours().ppg, value, "poor" * poor, large=False)


def quality_text(score: float) -> str:
    """Rounded down, so that a score under the threshold never reads as the threshold."""
    return f"{np.floor(round(float(score) * 100, 4)) / 100:.2f}"


def _arterial(state: ReviewState, beats: Beats | None) -> Readout:
    trends, time_s, record = state.results.trends, _now_s(state), state.document.record
    fault = Line(trends.line[trends.cell(time_s)]).text.capitalize()
    if time_s >= state.display.options.line_until_s:
        fault = "Hidden for the demonstration"
    value, mean = _pressures(beats.true if beats and not fault else None)
    title = "Simulated line" if record and record.simulated else "Arterial line"
    return Readout("abp", title, "mmHg", colours().abp, value, mean, fault, warning=True)


def _estimate(state: ReviewState, beats: Beats | None, method: "MethodInfo", leads: bool) -> Readout:
    results, time_s = state.results, _now_s(state)
    block, cell = results.block_at(time_s), results.trends.cell(time_s)
    code, stale = results.trends.withheld[method.name][cell], results.trends.stale[method.name][cell]
    if block:
        estimate, at = block.estimates[method.name], int(time_s * FS) - block.start
        code, stale = estimate.withheld.take(at, mode="clip"), estimate.stale.take(at, mode="clip")
    value, mean = _pressures(beats.estimates[method.name] if beats and not code else None)
    if code:
        note = f"Withheld: {Reason(code).text}"
    elif stale:
        note = "Stale: the cuff reading is old"
    else:
        note = "" if "cuff" in method.needs else "Uncalibrated: uses no cuff"
    warning = bool(note)
    if not note and mean and block:
        note = _band(block, method.name, time_s)
    elif not (note or results.trends.analysed[cell]):
        note = "Analysing…"
    colour = colours().method(method.name)
    return Readout(method.name, method.title, "estimate, mmHg", colour, value, mean, note, warning, leads)


def _band(block: Block, method: str, time_s: float) -> str:
    estimate, at = block.estimates[method], int(time_s * FS) - block.start
    if estimate.low is None or estimate.high is None:
        return ""
    recent = slice(max(at - int(AVERAGE_S * FS), 0), at + 1)
    return f"90% band ±{np.nanmean(estimate.high[recent] - estimate.low[recent]) / 2:.0f} mmHg"


def _cuff(state: ReviewState) -> Readout:
    results, time_s, colour = state.results, _now_s(state), colours().cuff
    analysis, known = results.analysis, results.block_at(time_s) or results.complete
    if analysis is None or not known:
        return Readout("cuff", "Cuff", "mmHg", colour, large=False)
    cuff = results.cuff_at(time_s)
    if cuff is None:
        return Readout("cuff", "Cuff", "mmHg", colour, note="No reading yet", large=False)
    age_s = time_s - cuff.time_s
    stale = age_s > analysis.valid_for_s(analysis.methods[0])
    title = "Cuff" if cuff.source == "measured" else f"{cuff.source.capitalize()} cuff"
    mean = f"({'~' * cuff.map_estimated}{cuff.map:.0f})"
    note = f"{duration_text(int(age_s))} ago" + ", stale" * stale
    return Readout("cuff", title, "mmHg", colour, f"{cuff.sys:.0f}/{cuff.dia:.0f}", mean, note, stale, False)


def _pressures(beats: Floats | None) -> tuple[str, str]:
    if beats is None or not (known := np.isfinite(beats).all(axis=1)).any():
        return NO_VALUE, ""
    systolic, diastolic, mean = beats[known].mean(axis=0)
    return f"{systolic:.0f}/{diastolic:.0f}", f"({mean:.0f})"
