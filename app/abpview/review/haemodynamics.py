"""Measures derived from 32 s of beats, the same way from the true and from the imputed pressure."""

import math
from dataclasses import dataclass

import numpy as np

from abpview.agreement.line import FAILURES
from abpview.analysis.results import CELL_S, Beats, Cells, Summary
from abpview.signals.rhythm import NO_PULSE
from abpview.signals.signal import Floats

SPAN_S = 32
_BREATH_S = 8
"""Long enough to hold a whole breath at 8 a minute or more."""
_LEAST_BEATS = 10
_ECTOPIC = 0.15
"""A beat this much longer or shorter than usual spoils the variation of its breath."""
_IRREGULAR = 0.06
"""The typical change in length from one beat to the next, beyond which the rhythm is irregular."""


@dataclass(frozen=True)
class Measures:
    """NaN where a measure is withheld."""

    pulse_pressure: float = math.nan
    """Systolic less diastolic, in mmHg."""
    variation: float = math.nan
    """Pulse pressure variation, in percent."""
    why_no_variation: str = ""
    stroke: float = math.nan
    """Liljestrand and Zander's pulse pressure / (systolic + diastolic), which is proportional to the
    stroke volume by a factor unknown for the patient. Only the ratio of two of these means anything."""
    output: float = math.nan
    """`stroke` times the heart rate: proportional to the cardiac output."""


def measure(beats: Beats, pressures: Floats) -> Measures:
    """From up to 32 s of `beats`, and their true or estimated `pressures`, of shape (beats, 3)."""
    systolic, diastolic = pressures[:, 0], pressures[:, 1]
    pulse = systolic - diastolic
    known = np.isfinite(pulse)
    if known.sum() < max(_LEAST_BEATS, len(beats) / 2):
        return Measures()
    lengths_s = np.diff(beats.time_s)
    stroke = float(np.mean(pulse[known] / (systolic + diastolic)[known]))
    # The mean length suits an irregular rhythm; a length far beyond the usual is a hole, not a beat.
    rate = 60 / float(lengths_s[lengths_s < 2.5 * np.median(lengths_s)].mean())
    variation, why = _variation(beats.time_s, pulse)
    return Measures(float(np.median(pulse[known])), variation, why, stroke, stroke * rate)


def cells_before(summary: Summary, until_s: float) -> Cells:
    """The cells that touch the 32 s before `until_s`."""
    return summary.cells.between(math.floor((until_s - SPAN_S) / CELL_S) * CELL_S, until_s)


def lost_pulse(cells: Cells) -> bool:
    """The beats beside an arrest would give an output that the heart does not have."""
    return bool(np.isin(cells.rhythm, NO_PULSE).any())


def baseline_fault(summary: Summary, until_s: float) -> str:
    """Why the 32 s before `until_s` cannot be a baseline, whatever their beats; empty if they can."""
    cells = cells_before(summary, until_s)
    if lost_pulse(cells):
        return "the pulse is lost"
    return "the arterial line fails" if np.isin(cells.line, FAILURES).any() else ""


def first_baseline_s(summary: Summary, method: str) -> float | None:
    """The end of the first sound 32 s that the line and `method` can both measure; failing that, either."""
    beats, either_s = summary.beats, None
    if not len(beats):
        return None
    for end_s in np.arange(beats.time_s[0] + SPAN_S, beats.time_s[-1], _BREATH_S).tolist():
        if baseline_fault(summary, end_s):
            continue
        span = beats.between(end_s - SPAN_S, end_s)
        sources = (span.true, span.estimates[method])
        usable = [math.isfinite(measure(span, pressures).stroke) for pressures in sources]
        if all(usable):
            return end_s
        if any(usable) and either_s is None:
            either_s = end_s
    return either_s


def arrival_ms(beats: Beats) -> float:
    """The median pulse arrival time; NaN when too few beats have one."""
    known = beats.arrival_s[np.isfinite(beats.arrival_s)]
    return 1000 * float(np.median(known)) if len(known) >= _LEAST_BEATS else math.nan


def _variation(time_s: Floats, pulse: Floats) -> tuple[float, str]:
    """The median, over the four 8 s parts, of (largest - smallest) / their mean; or why there is none."""
    lengths_s = np.diff(time_s)
    usual_s = np.median(lengths_s)
    odd = np.abs(lengths_s / usual_s - 1) > _ECTOPIC
    # The beat that an odd interval ends is filled differently, and so is the one that it starts.
    disturbed = np.r_[odd, False] | np.r_[False, odd]
    part = (time_s - time_s[0]) // _BREATH_S
    parts = [part == index for index in range(SPAN_S // _BREATH_S)]
    parts = [rows for rows in parts if rows.sum() * usual_s >= 0.75 * _BREATH_S or disturbed[rows].any()]
    steady = [rows for rows in parts if not disturbed[rows].any()]
    if len(parts) - len(steady) > 1 or np.median(np.abs(np.diff(lengths_s))) > _IRREGULAR * usual_s:
        return math.nan, "irregular rhythm"
    breaths = [pulse[rows] for rows in steady if np.isfinite(pulse[rows]).all()]
    if len(breaths) < 3:
        return math.nan, "too few beats"
    return float(np.median([200 * np.ptp(b) / (b.max() + b.min()) for b in breaths])), ""
