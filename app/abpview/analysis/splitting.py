"""Blocks that were imputed together, taken apart again: their margins are then worked out only once."""

from dataclasses import replace

from abpview.analysis.aligned import estimate_between
from abpview.imputation.examined import ExaminedSignals
from abpview.imputation.imputer import BLOCK, EDGE, MARGIN, ImputedBlock
from abpview.signals.beats import Pulses
from abpview.signals.conditioning import CELL


def block_of(together: ImputedBlock, index: int) -> ImputedBlock:
    """The record's block `index`, with the margins that it has when it is imputed alone."""
    start = index * BLOCK
    stop = max(min(start + BLOCK, together.stop), start)
    if (start, stop) == (together.start, together.stop):
        return together
    estimates = {}
    for name, estimate in together.estimates.items():
        first = max(start - EDGE, estimate.start)
        last = min(stop + EDGE, estimate.start + len(estimate.abp))
        estimates[name] = estimate_between(estimate, first, last)
    stretch = _between(together.stretch, start - MARGIN, stop + MARGIN)
    first_cell = (start - together.start) // CELL
    quality = together.quality[first_cell : first_cell + BLOCK // CELL]
    return ImputedBlock(start, stop, stretch, quality, estimates)


def _between(whole: ExaminedSignals, start: int, stop: int) -> ExaminedSignals:
    """The cells of `whole` that cover the record's samples `start` to `stop`."""
    cells = slice(max(start - whole.start, 0) // CELL, -(-(stop - whole.start) // CELL))
    first, last = cells.start * CELL, min(cells.stop * CELL, len(whole.ppg))
    pulses, r_peaks = whole.pulses, whole.r_peaks
    inside = (pulses.foot >= first) & (pulses.peak < last)
    return replace(
        whole,
        start=whole.start + first,
        ecg=None if whole.ecg is None else whole.ecg[first:last],
        ppg=whole.ppg[first:last],
        r_peaks=r_peaks[(r_peaks >= first) & (r_peaks < last)] - first,
        pulses=Pulses(
            pulses.foot[inside] - first, pulses.upstroke[inside] - first, pulses.peak[inside] - first
        ),
        quality=whole.quality[cells],
        ppg_faults=whole.ppg_faults[cells],
        ecg_faults=whole.ecg_faults[cells],
        _shared={},
    )
