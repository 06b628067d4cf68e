"""Phrases that the traces, the strip and the numbers share, so that they never disagree."""

import math

from abpview.gui.state.trends import Trends
from abpview.quality.reasons import Reason
from abpview.quality.verdicts import REACH, QualityVerdict, quality_verdicts
from abpview.records.events import CuffReading


def sentence(text: str) -> str:
    """With a capital first letter. `str.capitalize` would also turn "ECG" into "ecg"."""
    return text[:1].upper() + text[1:]


def reading_name(reading: CuffReading) -> str:
    return "cuff reading" if reading.source == "measured" else f"{reading.source} reading"


def quality_text(score: float) -> str:
    """Rounded down, so that a score under the threshold never reads as the threshold."""
    hundredths = math.floor(round(float(score) * 100, 4))
    return f"{hundredths / 100:.2f}"


def why_poor(trends: Trends, cell: int, brief: bool = False) -> str:
    """Empty for a window that is accepted."""
    threshold, fault = trends.quality_threshold, Reason(trends.ppg_fault[cell])
    first = max(cell - REACH, 0)
    verdict = quality_verdicts(trends.quality[first : cell + REACH + 1], threshold)[cell - first]
    if fault is Reason.NONE and verdict == QualityVerdict.BRIEF:
        return "brief" if brief else QualityVerdict.BRIEF.why(threshold)
    if trends.quality[cell] < threshold:
        return f"under {threshold:.2f}" if brief else QualityVerdict.POOR.why(threshold)
    if fault is Reason.PPG_POOR:
        return "next to a poor one" if brief else QualityVerdict.BESIDE_POOR.why(threshold)
    return fault.text
