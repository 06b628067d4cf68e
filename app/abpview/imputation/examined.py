"""A stretch of ECG and PPG with its beats and its quality: what every method starts from."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from abpview.imputation.inputs import Inputs
from abpview.quality.reasons import Reason
from abpview.quality.rules import ecg_faults, ppg_faults
from abpview.quality.scoring import Scorer
from abpview.quality.verdicts import withheld_for_quality
from abpview.signals.beats import Pulses, find_pulses, find_r_peaks
from abpview.signals.conditioning import CELL, FS, conditioned
from abpview.signals.signal import Floats, Ints

T = TypeVar("T")

_LONGEST_PAUSE = 3 * FS


@dataclass(frozen=True, eq=False)
class ExaminedSignals:
    """Whole 4 s cells at 100 Hz from the record's sample `start`; other positions count from there."""

    start: int
    ecg: Floats | None
    ppg: Floats
    r_peaks: Floats
    pulses: Pulses
    quality: Floats
    """The quality CNN's score for each cell; NaN where the PPG is missing."""
    ppg_faults: Ints
    ecg_faults: Ints
    """A `Reason` for each cell."""
    _shared: dict[object, Any] = field(default_factory=dict, repr=False)

    @property
    def stop(self) -> int:
        return self.start + len(self.ppg)

    def shared(self, compute: Callable[..., T], *arguments: Hashable) -> T:
        """`compute(self, *arguments)`, worked out once however many readings or methods ask for it."""
        if (key := (compute, arguments)) not in self._shared:
            self._shared[key] = compute(self, *arguments)
        return self._shared[key]

    def faults(self, with_ecg: bool) -> Ints:
        """Why each sample can have no estimate; 0 where it can."""
        cells = self.ppg_faults
        if with_ecg:
            cells = np.where(cells > 0, cells, self.ecg_faults)
        reasons = np.repeat(cells, CELL)
        reasons[np.isnan(self.ppg)] = Reason.PPG_MISSING
        edges = np.r_[0, self.pulses.foot, len(reasons)]
        paused = np.repeat(np.diff(edges) > _LONGEST_PAUSE, np.diff(edges))
        reasons[paused & (reasons == 0)] = Reason.NO_PULSE
        return reasons


def read_and_examine(
    inputs: Inputs, start: int, stop: int, scorer: Scorer, threshold: float
) -> ExaminedSignals:
    """The cells of the record that cover samples `start` to `stop`, and always at least one."""
    start = max(start, 0) // CELL * CELL
    stop = max(-(-min(stop, inputs.length) // CELL) * CELL, start + CELL)
    ecg = None if inputs.ecg is None else conditioned(inputs.ecg, start, stop)
    return examine(start, ecg, conditioned(inputs.ppg, start, stop), scorer, threshold)


def examine(start: int, ecg: Floats | None, ppg: Floats, scorer: Scorer, threshold: float) -> ExaminedSignals:
    """Find the beats and faults of conditioned signals whose length is a whole number of cells."""
    pulses = find_pulses(ppg)
    quality = _scores(ppg, scorer)
    faults = ppg_faults(ppg, pulses.peak)
    faults[(faults == 0) & np.isnan(quality)] = Reason.PPG_MISSING
    poor = withheld_for_quality(quality, threshold, scorer.keeps_brief)
    faults[np.isin(faults, (0, Reason.OUTLIER)) & poor] = Reason.PPG_POOR
    if ecg is None:
        no_ecg = np.full(len(faults), Reason.ECG_MISSING, np.uint8)
        return ExaminedSignals(start, None, ppg, np.empty(0), pulses, quality, faults, no_ecg)
    r_peaks = find_r_peaks(ecg)
    return ExaminedSignals(start, ecg, ppg, r_peaks, pulses, quality, faults, ecg_faults(ecg, r_peaks))


def _scores(ppg: Floats, scorer: Scorer) -> Floats:
    """A cell in which the signal begins or ends is scored on the nearest 4 s that are whole."""
    cells = ppg.reshape(-1, CELL).copy()
    present = np.isfinite(cells)
    for cell in np.flatnonzero(present[:, 0] != present[:, -1]):
        absent = CELL - int(present[cell].sum())
        first = cell * CELL + (-absent if present[cell, 0] else absent)
        if 0 <= first <= len(ppg) - CELL:
            cells[cell] = ppg[first : first + CELL]
    return scorer.score(cells.ravel())
